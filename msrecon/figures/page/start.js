// Joins the parts of each section, once it comes near the window.

const PICKED_SPAN_DA = 20;

function pieceText({ name, sequence }, match, isOneOfMany) {
  const piece = sequence.slice(match.start, match.end);
  const letters = piece.length > 24 ? `${piece.slice(0, 10)}…${piece.slice(-10)}` : piece;
  const withGap = match.terminus === "N" ? `…${letters}` : `${letters}…`;
  const about = [isOneOfMany && name, match.label, match.form].filter(Boolean).join(", ");
  return `${match.isBeyondGap ? withGap : letters} (${about})`;
}

async function explore(section) {
  const { contigs, twins, spectrum } = await unpack(section.querySelector("script"));
  const peaks = spectrum ? readPeaks(spectrum, contigs.length > 1) : [];
  const panel = section.querySelector("aside");
  const hint = panel?.firstChild;
  const sequences = panel && new Sequences(section, showResidue);
  contigs.forEach((contig, index) => (contig.sequence = sequences.texts[index]));

  const describe = (match) => pieceText(contigs[match.contig], match, contigs.length > 1);
  const markPiece = (match) => sequences?.markPiece(match);
  const root = section.querySelector(".viewer");
  const viewer = root && new Viewer(root, spectrum, peaks, describe, markPiece);

  function pick(peak) {
    viewer.centre(peak, PICKED_SPAN_DA);
    root.scrollIntoView({ block: "nearest" });
  }

  function showResidue(residue) {
    const matches = residue ? supporting(peaks, residue) : null;
    viewer?.highlight(matches);
    if (!residue) return panel.replaceChildren(hint);
    const [contig, at] = [contigs[residue.contig], residue.at];
    panel.replaceChildren(
      element("div", { role: "status" }, ...residueHeading(contig, at, residue.mark)),
      ...rivals(contig, at, twins),
      ...(contig.support ? supportingPeaks(contig, at, matches, pick) : []),
    );
  }

  section.classList.add("ready");
}

function foldFigures(isFolded) {
  for (const image of document.querySelectorAll("details > img")) image.parentNode.open = !isFolded;
}

if ("DecompressionStream" in window) {
  document.documentElement.classList.add("live");
  foldFigures(true);
  addEventListener("beforeprint", () => foldFigures(false));
  addEventListener("afterprint", () => foldFigures(true));
  const watcher = new IntersectionObserver(
    (changes) => {
      for (const { target } of changes.filter((change) => change.isIntersecting)) {
        watcher.unobserve(target);
        explore(target);
      }
    },
    { rootMargin: "100%" },
  );
  for (const part of document.querySelectorAll(".explorer")) watcher.observe(part.parentNode);
}
