// The peaks and their matches, from the columns that payload.py writes.

async function unpack(holder) {
  const bytes = Uint8Array.from(atob(holder.textContent), (char) => char.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

// In order of mass. `fits` counts a peak's matches, of which `matches` may hold only some.
// `tag` labels a stick, and so must say which of several stretches it is of.
function readPeaks(spectrum, isOneOfMany) {
  let steps = 0;
  const peaks = spectrum.massSteps.map((step, at) => ({
    mass: (steps += step) / spectrum.stepsPerDa,
    intensity: spectrum.intensity?.[at],
    fits: spectrum.fits[at],
    matches: [],
  }));
  let at = 0;
  spectrum.peakSteps.forEach((step, row) => {
    const peak = peaks[(at += step)];
    const [form, terminus] = spectrum.kinds[spectrum.kind[row]];
    const start = spectrum.start[row];
    const end = start + spectrum.length[row];
    const [contig, ion] = [spectrum.contig[row], spectrum.ion?.[row]];
    const label = ion ?? `${start + 1}–${end}`;
    peak.matches.push({
      peak,
      form,
      terminus,
      start,
      end,
      contig,
      label,
      cuts: { N: [end], C: [start] }[terminus] ?? [start, end],
      errorPpm: spectrum.errorPpm[row],
      tag: isOneOfMany && !ion ? `(${contig + 1}) ${label}` : label,
      isBeyondGap: ion?.includes(":"),
    });
  });
  return peaks;
}

// The matches that end at either bond of a residue, the most telling first.
function supporting(peaks, { contig, at }) {
  const isBeside = (cut) => cut === at || cut === at + 1;
  const doubt = (match) => 2 * match.peak.fits + (match.form ? 1 : 0);
  return peaks
    .flatMap((peak) => peak.matches)
    .filter((match) => match.contig === contig && match.cuts.some(isBeside))
    .sort((a, b) => doubt(a) - doubt(b) || b.peak.intensity - a.peak.intensity || 0);
}
