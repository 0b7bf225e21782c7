// Draws the shifts that pass the filters, a page at a time. It follows drawing.js in one script.
const PAGE = 600;
const { days, bars } = JSON.parse(document.getElementById("data").textContent);
const [day, employee, list, count, more] = ["day", "employee", "shifts", "count", "more"].map(id => document.getElementById(id));
const extents = days.map(() => [Infinity, -Infinity]);
for (const [index, , start, end] of bars) extents[index] = [Math.min(extents[index][0], start), Math.max(extents[index][1], end)];
let limit = PAGE;

function drawBar(parent, [index, who, start, end, text, blocks, tags]) {
  const marks = blocks.map(([start, end, text, kind]) => ({ start, end, text, kind }));
  drawShift(parent, { who, start, end, text, marks, tags }, extents[index]);
}

function draw() {
  const wanted = employee.value.trim().toLowerCase(), onDay = index => day.value === "" || +day.value === +index;
  const namesOf = ([, who, , , , , tags]) => [who, ...tags].map(name => name.toLowerCase());
  const exact = bars.some(bar => namesOf(bar).includes(wanted));
  const found = bars.filter(bar => onDay(bar[0]) && namesOf(bar).some(name => (exact ? name === wanted : name.includes(wanted))));
  for (const section of document.querySelectorAll("[data-day]")) section.hidden = !onDay(section.dataset.day);
  const rows = document.createDocumentFragment();
  found.slice(0, limit).forEach((bar, at) => {
    if (!at || bar[0] !== found[at - 1][0]) add(rows, "h3", "", days[bar[0]]);
    drawBar(rows, bar);
  });
  list.replaceChildren(rows);
  count.textContent = `${Math.min(limit, found.length)} of ${found.length} shifts shown.`;
  more.hidden = found.length <= limit;
}

document.getElementById("filters").addEventListener("submit", event => event.preventDefault());
for (const filter of [day, employee]) filter.addEventListener("input", () => { limit = PAGE; draw(); });
more.addEventListener("click", () => { limit *= 3; draw(); });
addEventListener("beforeprint", () => { limit = Infinity; draw(); });
draw();
