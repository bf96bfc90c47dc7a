// Everything on the map, as text. It is also the way to each mark by keyboard.
import { button, shape, tagged } from "./map-frame.js";
import { wholeRoad } from "./map-ground.js";
import { drawn, element } from "./page.js";

const GROUPS = [
  ["Scenes", ["scene", "call"]],
  ["Units", ["unit"]],
  ["Hospitals", ["hospital"]],
  ["Over the county line", ["neighbour"]],
];

function sentences(mark, ground) {
  const where = mark.at ? `${ground.whereabouts(mark.at)}.` : "Its place is not known, so it is not drawn.";
  const link = mark.link ? [" ", tagged("a", "", { href: mark.link }, `Open ${mark.name}`)] : [];
  const parts = [element("p", "", ...mark.words()), ...(mark.id ? [element("p", "hint", where, ...link)] : [])];
  const all = element("div", "", ...parts);
  drawn(all);
  return all;
}

const boundaryOf = ({ boundary }) =>
  `Its boundary runs through ${boundary.length} points: ${boundary.map((each) => each.join(", ")).join("; ")}`;

export const describe = (mark, ground) => [element("b", "", mark.name), sentences(mark, ground)];

export class TextList {
  rows = new Map();

  constructor(root, show) {
    Object.assign(this, { root, show, lists: GROUPS.map(() => element("ul", "")), rest: element("div", "map-rest") });
    const groups = GROUPS.map(([title], n) => element("div", "unless-empty", element("b", "", title), this.lists[n]));
    root.append(...groups, this.rest);
    root.parentElement.addEventListener("toggle", () => this.ground && this.set(this.marks, this.ground));
  }

  set(marks, ground) {
    Object.assign(this, { marks, ground });
    if (!this.root.parentElement.open) return;
    const ids = new Set(marks.map((each) => each.id));
    for (const [id, { item }] of this.rows) {
      if (ids.has(id)) continue;
      item.remove();
      this.rows.delete(id);
    }
    GROUPS.forEach(([, kinds], n) => {
      const items = marks.filter((each) => kinds.includes(each.kind)).map((each) => this.row(each));
      // A row that is already in its place is left alone, and keeps the focus.
      for (const [at, item] of items.entries()) {
        const there = this.lists[n].children[at];
        if (there !== item) this.lists[n].insertBefore(item, there);
      }
    });
    this.drawRest();
  }

  row(mark) {
    if (!this.rows.has(mark.id)) {
      const made = { name: button(""), words: element("div", "") };
      made.item = element("li", "", made.name, made.words);
      made.name.addEventListener("click", () => this.show(made.mark));
      this.rows.set(mark.id, made);
    }
    const row = this.rows.get(mark.id);
    if (row.mark?.signature !== mark.signature) {
      row.name.replaceChildren(shape(mark.state), mark.name);
      row.name.disabled = !mark.at;
      row.words.replaceChildren(sentences(mark, this.ground));
    }
    row.mark = mark;
    return row.item;
  }

  drawRest() {
    const { metro, places, roads, added } = this.ground;
    const parts = [
      ...(metro ? [[`${metro.name} metro area`, [boundaryOf(metro)]]] : []),
      ["Places", places.map((each) => each.name)],
      ["Roads", [...new Set(roads.map(wholeRoad))]],
      ...[...added.values()].map(({ name, names }) => [name, names.length ? names : ["Its shapes have no names"]]),
    ].filter(([, names]) => names.length);
    const signature = JSON.stringify(parts);
    if (signature === this.restSignature) return;
    this.restSignature = signature;
    this.rest.replaceChildren(...parts.flatMap(([title, names]) => [element("b", "", title), element("p", "", `${names.join("; ")}.`)]));
  }
}
