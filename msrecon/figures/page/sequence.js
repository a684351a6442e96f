// The sequence's controls: choosing a residue, marking a piece, and copying.

const DOUBTFUL = ".c, .d, .open, .differs, .wrong, del + i, i:has(+ del)";

class Sequences {
  // `onChoose` is given the chosen residue, or undefined once there is none.
  constructor(root, onChoose) {
    Object.assign(this, { onChoose, marked: [], box: root.querySelector(".stretches") });
    const stretches = [...root.querySelectorAll(".sequence")];
    this.texts = stretches.map((stretch) => stretch.textContent);
    this.byContig = stretches.map((stretch, contig) =>
      [...stretch.querySelectorAll("i")].map((mark, at) => ({ mark, contig, at })),
    );
    this.residues = this.byContig.flat();

    this.box.addEventListener("click", ({ target }) => {
      const residue = this.residues.find(({ mark }) => mark === target);
      if (residue) this.choose(residue === this.chosen ? undefined : residue);
    });
    onKeys(this.box, {
      ArrowLeft: () => this.step(-1),
      ArrowRight: () => this.step(1),
      ArrowUp: () => this.stepRow(-1),
      ArrowDown: () => this.stepRow(1),
      Home: () => this.choose(this.residues[0]),
      End: () => this.choose(this.residues.at(-1)),
      Escape: () => this.choose(undefined),
    });
    onButton(root, "doubt", () => this.nextDoubt());
    onButton(root, "copy", (button) => copy(button, button.closest(".stretch").lastChild));
    onButton(root, "residue", (button) => {
      const [contig, at] = button.value.split(" ");
      this.choose(this.byContig[contig][at]);
      this.box.focus({ preventScroll: true });
    });
  }

  choose(residue) {
    this.chosen?.mark.classList.remove("chosen");
    this.chosen = residue;
    residue?.mark.classList.add("chosen");
    this.onChoose(residue);
    residue?.mark.scrollIntoView({ block: "nearest" });
  }

  step(by) {
    const at = this.residues.indexOf(this.chosen) + by;
    this.choose(this.residues[clamp(at, 0, this.residues.length - 1)]);
  }

  // To the nearest residue in the row above or below, as they are laid out now.
  stepRow(by) {
    if (!this.chosen) return this.step(1);
    const place = ({ mark }) => mark.getBoundingClientRect();
    const from = place(this.chosen);
    const distance = (to) => 1000 * Math.abs(to.top - from.top) + Math.abs(to.left - from.left);
    const beyond = this.residues
      .filter((residue) => by * (place(residue).top - from.top) > from.height)
      .map((residue) => [distance(place(residue)), residue]);
    this.choose(beyond.sort((a, b) => a[0] - b[0])[0]?.[1] ?? this.chosen);
  }

  nextDoubt() {
    const next = this.residues.indexOf(this.chosen) + 1;
    const around = [...this.residues.slice(next), ...this.residues.slice(0, next)];
    this.choose(around.find(({ mark }) => mark.matches(DOUBTFUL)));
  }

  markPiece(match) {
    for (const { mark } of this.marked) mark.classList.remove("piece");
    this.marked = match ? this.byContig[match.contig].slice(match.start, match.end) : [];
    for (const { mark } of this.marked) mark.classList.add("piece");
  }
}

// Where the browser withholds the clipboard, the text is selected for the user to copy.
async function copy(button, source) {
  try {
    await navigator.clipboard.writeText(source.textContent);
    button.textContent = "Copied";
  } catch {
    getSelection().selectAllChildren(source);
    button.textContent = "Selected: copy it now";
  }
  setTimeout(() => (button.textContent = "Copy"), 2000);
}
