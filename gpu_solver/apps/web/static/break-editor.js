// The chosen break. It is drawn where it is pushed at once, the server tries each place, and the last is saved.
import { showBreak } from "./break-view.js";
import { findBreak, showCover } from "./day-view.js";
import { ask, edit, events, isActive, shown } from "./open-plan.js";
import { showTotals } from "./totals.js";

const PAUSE_BEFORE_SAVING = 700;

// `saved` is where the server has it, `sent` where it was last told to put it, and `at` where it is drawn.
// `places` is null until the server has answered. `trial` is the server's last answer to a place that is not saved.
let chosen = null;
let timer = null;

export const chosenBreak = () => chosen;

// Returns a promise for when its places are known.
export function choose({ employee, mark }) {
  if (chosen?.employee === employee && chosen.saved <= mark.start && mark.start < chosen.saved + chosen.minutes) {
    return chosen.ready;
  }
  saveMove();
  const own = { employee, label: mark.label, saved: mark.start, sent: mark.start, at: mark.start };
  chosen = Object.assign(own, { minutes: mark.end - mark.start, places: null, team: [], trial: null });
  showBreak(own);
  own.ready = ask("places", () => (chosen === own ? { employee, minute: own.saved } : null), answer => {
    Object.assign(own, { saved: answer.start, sent: answer.start, at: answer.start, minutes: answer.end - answer.start });
    own.team = answer.team;
    own.places = answer.places.map(([start, faults, penalty, overLimits]) => ({ start, faults, penalty, overLimits }));
    redraw();
  });
  return own.ready;
}

export function letGo() {
  saveMove();
  chosen = null;
  redraw();
}

const redraw = () => showBreak(chosen);

// Draw it at the place nearest to this minute.
export function pushTo(minute) {
  const own = chosen;
  if (!own?.places?.length) return;
  const distance = place => Math.abs(place.start - minute);
  const { start } = own.places.reduce((best, place) => (distance(place) < distance(best) ? place : best));
  if (start === own.at) return;
  own.at = start;
  redraw();
  // Of the trials that wait for their turn, only the one for the present place is still wanted.
  const isWanted = () => chosen === own && own.at === start && own.trial?.at !== start;
  const fields = () => (isWanted() ? { employee: own.employee, minute: own.saved, to: start, trial: true } : null);
  ask("move", fields, ({ totals, cover }) => {
    if (chosen !== own) return;
    own.trial = { at: start, cover };
    showCover(cover);
    showTotals({ ...shown.plan, totals });
    redraw();
  });
}

// To the next place before it, for -1, or after it. That may be on the far side of another break.
export async function nudge(direction) {
  const own = chosen;
  await own?.ready;
  if (chosen !== own || !own?.places) return;
  const next = direction < 0 ? own.places.findLast(each => each.start < own.at) : own.places.find(each => each.start > own.at);
  if (next) pushTo(next.start);
  clearTimeout(timer);
  timer = setTimeout(saveMove, PAUSE_BEFORE_SAVING);
}

// Put it back, if its move is not yet saved. Returns whether there was such a move.
export function cancelMove() {
  if (!chosen || chosen.at === chosen.sent) return false;
  pushTo(chosen.sent);
  return true;
}

// Whatever is asked of the server after this call sees the move.
export async function saveMove() {
  clearTimeout(timer);
  const own = chosen;
  if (!own || own.at === own.sent) return;
  const to = own.at;
  own.sent = to;
  try {
    await edit("move", () => ({ employee: own.employee, minute: own.saved, to }), () => {
      own.saved = to;
      own.trial = null;
    });
  } catch (error) {
    // The page must not show a move that the server does not have.
    Object.assign(own, { at: own.saved, sent: own.saved, trial: null });
    events.dispatchEvent(new Event("plan"));
    events.dispatchEvent(new Event("sheet"));
    throw error;
  }
}

export function toggleLock() {
  const own = chosen;
  if (!own) return;
  saveMove();
  return edit("lock", () => {
    const found = findBreak(own.employee, own.saved);
    return found && { employee: own.employee, minute: own.saved, locked: !found.mark.locked };
  });
}

function forget() {
  clearTimeout(timer);
  chosen = null;
  showBreak(null);
}

events.addEventListener("replaced", forget);
events.addEventListener("plan", () => shown.plan && isActive(shown.plan) && forget());
events.addEventListener("rows", () => (chosen && !findBreak(chosen.employee, chosen.saved) ? letGo() : redraw()));
addEventListener("beforeunload", event => chosen && chosen.at !== chosen.saved && event.preventDefault());
