// Draws the chosen break: where it may go on its track, its time on the charts, and the bar at the foot of the page.
import { findBreak, timeOf } from "./day-view.js";
import { add, place } from "./drawing.js";
import { shown } from "./open-plan.js";
import { byId, plural } from "./words.js";

const MOST_RANGES_NAMED = 3;

let marked = null;  // The drawn break that has the marks of the chosen one.

// `chosen` is as in break-editor.js, or null.
export function showBreak(chosen) {
  const found = chosen && findBreak(chosen.employee, chosen.saved);
  const wasRedrawn = marked && !marked.row.isConnected && document.activeElement === document.body;
  unmark();
  byId("break-bar").hidden = !found;
  byId("cover").classList.toggle("marking", Boolean(found));
  if (!found) return;
  mark(found, chosen);
  if (wasRedrawn) found.button.focus({ preventScroll: true });
  const times = `${timeOf(chosen.at)}-${timeOf(chosen.at + chosen.minutes)}`;
  const team = chosen.team.length ? `, with ${plural(chosen.team.length, "other")} of the team` : "";
  byId("break-name").textContent = `${chosen.employee}, ${chosen.label} ${times}${team}`;
  byId("lock").textContent = found.mark.locked ? "Unlock" : "Lock";
  showPlaces(chosen);
  showRules(chosen);
}

function unmark() {
  if (!marked) return;
  for (const band of marked.track.querySelectorAll(".may-go, .at-a-price")) band.remove();
  marked.row.classList.remove("has-chosen");
  marked.block.classList.remove("chosen", "at-fault");
  marked.button.classList.remove("chosen");
  if (shown.sheet) place(marked.block, marked.mark.start, marked.mark.end, shown.sheet.extent);
  marked = null;
}

function mark(found, chosen) {
  const { extent } = shown.sheet;
  marked = found;
  found.row.classList.add("has-chosen");
  found.button.classList.add("chosen");
  found.block.classList.add("chosen");
  found.block.classList.toggle("at-fault", isAtFault(chosen));
  place(found.block, chosen.at, chosen.at + chosen.minutes, extent);
  byId("cover").style.setProperty("--left", found.block.style.left);
  byId("cover").style.setProperty("--width", found.block.style.width);
  const { allowed, best } = ranges(chosen);
  for (const [kind, starts] of [["at-a-price", allowed], ["may-go", best]]) {
    for (const [first, last] of starts) place(add(found.track, "i", kind), first, last + chosen.minutes, extent);
  }
}

const isAtFault = ({ places, at }) => Boolean(places?.find(each => each.start === at)?.faults);

// The first and last start of each stretch that keeps the hard rules, and of each that bends the others least.
function ranges({ places }) {
  const allowed = (places ?? []).filter(each => !each.faults);
  const least = Math.min(...allowed.map(each => each.penalty));
  return { allowed: stretches(allowed), best: stretches(allowed.filter(each => each.penalty === least)) };
}

function stretches(places) {
  const found = [];
  for (const { start } of places) {
    if (found.at(-1)?.[1] === start - shown.sheet.slot_minutes) found.at(-1)[1] = start;
    else found.push([start, start]);
  }
  return found;
}

function showPlaces(chosen) {
  const text = byId("break-places");
  const { allowed, best } = ranges(chosen);
  text.replaceChildren();
  if (!chosen.places) return;
  if (!best.length) return text.append("No place keeps all rules while the other breaks stay.");
  const named = best.slice(0, MOST_RANGES_NAMED).map(([first, last]) => (first === last ? timeOf(first) : `${timeOf(first)} to ${timeOf(last)}`));
  add(text, "i", "key may-go");
  text.append(`may start ${named.join(", ")}${best.length > MOST_RANGES_NAMED ? ", …" : ""}`);
  if (JSON.stringify(allowed) !== JSON.stringify(best)) {
    add(text, "i", "key at-a-price");
    text.append("bends a soft rule");
  }
}

// While the server is still trying a place, its list of places already says whether that breaks a rule.
function showRules(chosen) {
  const text = byId("break-rules");
  let remarks = null;
  if (chosen.trial?.at === chosen.at) remarks = chosen.trial.remarks;
  else if (chosen.at === chosen.saved) remarks = shown.sheet.cover.remarks;
  const people = [chosen.employee, ...chosen.team];
  const own = (remarks ?? []).filter(each => people.includes(each.employee));
  const listed = hard => [...new Set(own.filter(each => each.hard === hard).map(each => each.text))].join("; ");
  text.replaceChildren();
  if (listed(true)) add(text, "span", "hard", `Rule broken: ${listed(true)}.`);
  else if (!remarks && isAtFault(chosen)) add(text, "span", "hard", "Rule broken.");
  else add(text, "span", "kept", "No rule is broken.");
  if (listed(false)) add(text, "span", "faint", `Bent: ${listed(false)}.`);
}
