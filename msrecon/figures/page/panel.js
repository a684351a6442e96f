// What is known of the chosen residue: its confidence, its rivals and its supporting peaks.

const covering = (spans, at) => spans.filter(([start, end]) => start <= at && at < end);
const paragraphs = (spans) => spans.map(([, , text]) => element("p", {}, text));

function residueHeading(contig, at, mark) {
  const basis = contig.isChecked ? " by the masses alone" : "";
  const grade = element("i", { className: mark.classList[0] }, contig.confidence[at]);
  return [
    element("h3", {}, `${mark.textContent}${at + 1} `, element("small", {}, contig.name)),
    element("p", {}, `Confidence${basis}: `, grade),
    ...paragraphs(covering(contig.remarks, at)),
    mark.matches(".wrong") ? element("p", {}, "The reference does not bear it out.") : "",
  ];
}

function rivals(contig, at, twins) {
  const parts = paragraphs(covering(contig.rivals, at));
  const pair = twins.find((letters) => letters.includes(contig.sequence[at]));
  if (pair) parts.push(element("p", {}, `No mass can tell ${pair.join(" from ")}.`));
  const isobars = covering(contig.isobars ?? [], at);
  if (isobars.length) parts.push(...isobarTable(contig, isobars));
  return parts.length ? [element("h4", {}, "Rivals"), ...parts] : [];
}

function isobarTable(contig, isobars) {
  const lead = ([, , , lost, gained]) => lost - gained;
  const rows = isobars
    .sort((a, b) => lead(a) - lead(b))
    .map(([start, end, word, lost, gained]) => {
      const written = element("code", {}, contig.sequence.slice(start, end));
      const place = element("span", {}, written, ` at ${start + 1}`);
      return tableRow([place, element("code", {}, word), grouped(lost), grouped(gained)]);
    });
  const splits = isobars.some(([start, end]) => end - start === 1);
  return [
    table(["Written", "Same mass", "Peaks lost", "Gained"], rows),
    note(
      "Only readings of one or two residues are listed. Some peaks are gained by chance." +
        (splits ? " A true extra bond would gain about as many as the other bonds have." : ""),
    ),
  ];
}

// `onPick` is given the peak of the row that is clicked.
function supportingPeaks(contig, at, matches, onPick) {
  const [before, after] = contig.support.slice(at, at + 2);
  const held = matches.flatMap((match) => match.cuts).filter((cut) => [at, at + 1].includes(cut));
  const rows = matches.map((match) => {
    const { mass, intensity, fits } = match.peak;
    const onclick = () => onPick(match.peak);
    const name = element("button", { type: "button", onclick }, match.label);
    const piece = element("span", {}, name, element("small", {}, match.form));
    const cells = [piece, mass.toFixed(4), signed(match.errorPpm)];
    if (intensity !== undefined) cells.push(brief(intensity));
    return tableRow(cells, { className: fits > 1 ? "shared" : "" });
  });
  const header = ["Piece", "Mass (Da)", "ppm", "Intensity"];
  const notes = [
    matches.some((match) => match.isBeyondGap) && "2:5 is the cut after residue 5 of stretch 2.",
    matches.some((match) => match.peak.fits > 1) && "A peak in italics fits other pieces too.",
    held.length < before + after && `This page holds ${grouped(rows.length)} of the matches.`,
  ];
  const first = `${counted(before, "match", "matches")} at the bond before it`;
  return [
    element("h4", {}, "Supporting peaks"),
    element("p", {}, `${first}, ${grouped(after)} after.`),
    note(notes.filter(Boolean).join(" ")),
    rows.length ? table(header.slice(0, rows[0].cells.length), rows) : "",
  ];
}
