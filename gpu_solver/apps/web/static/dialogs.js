// The dialogs of a plan: off sick, re-plan and download.
import { download } from "./api.js";
import { chosenBreak, letGo } from "./break-editor.js";
import { timeOf } from "./day-view.js";
import { addOption, byId } from "./elements.js";
import { edit, localTime, replan, settled, shown } from "./open-plan.js";
import { dayName, plural } from "./words.js";

const BACK = "back";

// `fill` gets the employee whose break was chosen, if any, once the last move is saved. `confirm` is for the main button.
function setUpDialog(id, fill, confirm = () => {}) {
  byId(`open-${id}`).addEventListener("click", async () => {
    const employee = chosenBreak()?.employee;
    letGo();
    await settled();
    if (!shown.sheet) return;
    fill(employee);
    byId(id).showModal();
  });
  byId(id).addEventListener("submit", event => event.submitter?.value === "ok" && confirm());
}

// Off sick.

function fillSick(employee) {
  const who = byId("sick-who");
  const names = [...new Set(shown.sheet.rows.map(row => row.who))].sort((one, other) => one.localeCompare(other));
  byId("sick-title").textContent = `Off sick on ${dayName(shown.day)}`;
  who.replaceChildren();
  addOption(who, "", "Choose…");
  for (const name of names) addOption(who, name, name);
  who.value = employee ?? "";
  byId("sick-later").checked = false;
  byId("sick-later").closest("p").hidden = shown.day === shown.plan.days.at(-1);
  fillSickTimes();
}

function fillSickTimes() {
  const { rows, extent, slot_minutes: slotMinutes } = shown.sheet;
  const own = rows.filter(row => row.who === byId("sick-who").value);
  const from = byId("sick-from");
  from.replaceChildren();
  if (own.some(row => row.off_from !== null)) addOption(from, BACK, "Not sick after all");
  addOption(from, extent[0], "The whole day");
  for (let minute = extent[0]; minute < extent[1]; minute += slotMinutes) {
    const isAtWork = own.some(row => row.start <= minute && minute < row.end);
    if (isAtWork && minute > own[0].start) addOption(from, minute, `From ${timeOf(minute)}`);
  }
  nameSickButton();
}

function nameSickButton() {
  byId("sick-ok").textContent = byId("sick-from").value === BACK ? "Mark back at work" : "Mark off sick";
}

function markSick() {
  const from = byId("sick-from").value;
  const fields = {
    employee: byId("sick-who").value,
    off_from: from === BACK ? null : Number(from),
    later_days: byId("sick-later").checked,
  };
  return edit("absence", () => fields);
}

setUpDialog("sick", fillSick, markSick);
byId("sick-who").addEventListener("change", fillSickTimes);
byId("sick-from").addEventListener("change", nameSickButton);

// Re-plan.

// Breaks that have been taken must stay. So while the plan is being worked, it is from now, whichever day is shown.
function fillReplan() {
  const { plan, sheet } = shown;
  const now = localTime(plan);
  const isBeingWorked = plan.days[0] <= now && (now.slice(0, 10) <= plan.days.at(-1) || now < sheet.times.at(-1));
  byId("replan-now").value = (isBeingWorked ? now : sheet.times[0].slice(0, 16)).replace(" ", "T");
}

setUpDialog("replan", fillReplan, () => {
  return replan({ now: byId("replan-now").value.replace("T", " "), freeze: Number(byId("replan-freeze").value) });
});

// Download.

function fillDownloads() {
  const { totals, timezone } = shown.plan;
  const zone = timezone ? "" : ". The plan has no time zone, so each device takes the times as its own";
  byId("download-caution").textContent = totals.broken_rules ? `This plan breaks ${plural(totals.broken_rules, "rule")}.` : "";
  byId("about-calendars").textContent = `One for each employee, in a zip file${zone}`;
  byId("download-state").textContent = "";
}

async function save(button) {
  const { name } = button.dataset;
  const stem = shown.plan.title.replace(/\.\w{1,4}$/, "");
  const savedAs = `${stem} - ${name.replace("plan.ics", "calendars.zip").replace("plan.html", "report.html")}`;
  button.disabled = true;
  byId("download-state").textContent = "Preparing the file…";
  try {
    await download(`plans/${shown.id}/${name}`, savedAs);
    byId("download-state").textContent = `Downloaded ${savedAs}`;
  } finally {
    button.disabled = false;
  }
}

setUpDialog("downloads", fillDownloads);
for (const button of byId("downloads").querySelectorAll("[data-name]")) button.addEventListener("click", () => save(button));
