// How a shift is drawn, in the report and on the planners' page. Names go in as text, never as markup.

export function add(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

// Lay an element on a track that runs from `from` to `to`.
export function place(element, start, end, [from, to]) {
  element.style.left = `${(100 * (start - from)) / (to - from)}%`;
  element.style.width = `${(100 * (end - start)) / (to - from)}%`;
}

// Add a shift's row. Each mark has a start, an end, a text and a kind. `labelTag` is the element that lists its time.
// Returns the row, its track, and for each mark its block and its label.
export function drawShift(parent, { who, start, end, text, marks, tags }, extent, labelTag = () => "span") {
  const row = add(parent, "div", "shift");
  const name = add(row, "div", "who");
  const track = add(row, "div", "track");
  const times = add(row, "div", "times");
  add(name, "b", "", who);
  add(name, "span", "", text);
  if (tags.length) add(name, "small", "", tags.join(", "));
  place(Object.assign(add(track, "i", "duty"), { title: text }), start, end, extent);
  const drawn = marks.map(mark => {
    const block = Object.assign(add(track, "i", mark.kind), { title: mark.text });
    place(block, mark.start, mark.end, extent);
    return { block, label: add(times, labelTag(mark), "", mark.text) };
  });
  return { row, track, drawn };
}
