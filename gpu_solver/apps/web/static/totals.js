// The figures and the folded lists above a day.
import { add } from "./drawing.js";
import { addTile, byId, number, percent, plural } from "./words.js";

const MOST_LISTED = 500;

// For the whole plan. `bound` is null where it does not hold.
export function showTotals(totals, bound) {
  const tiles = byId("totals");
  tiles.replaceChildren();
  if (totals.required) {
    addTile(tiles, "Short of demand", percent(totals.short, totals.required), plural(totals.short, "staff-minute"));
    addTile(tiles, "Over demand", percent(totals.over, totals.required), plural(totals.over, "staff-minute"));
  }
  const broken = totals.broken_rules;
  addTile(tiles, "Rules on breaks", broken ? `${number(broken)} broken` : "none broken", "in the whole plan", broken > 0);
  if (totals.missed_limit_minutes) {
    addTile(tiles, "Limits", "not all kept", `for ${plural(totals.missed_limit_minutes, "minute")}`, true);
  }
  if (totals.absent) addTile(tiles, "Off sick", plural(totals.absent, "shift"));
  let remark = "lower is better";
  if (bound !== null && !broken) {
    remark = totals.objective <= bound ? "no plan is better" : `no plan is below ${number(bound)}`;
  }
  addTile(tiles, "Objective", number(totals.objective), remark);
}

// `id` is that of a <details>, which is hidden if there are no lines.
export function showList(id, heading, lines) {
  const fold = byId(id);
  const list = fold.querySelector("ul");
  fold.hidden = !lines.length;
  fold.querySelector("summary").textContent = heading;
  list.replaceChildren();
  for (const line of lines.slice(0, MOST_LISTED)) add(list, "li", "", line);
  if (lines.length > MOST_LISTED) add(list, "li", "", `and ${number(lines.length - MOST_LISTED)} more`);
}
