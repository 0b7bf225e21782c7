// The list of earlier plans.
import { request } from "./api.js";
import { add } from "./drawing.js";
import { byId } from "./elements.js";
import { dayName, percent, plural } from "./words.js";

export async function showPlanList() {
  const plans = await request("GET", "plans");
  byId("no-plans").hidden = plans.length > 0;
  byId("plans").replaceChildren();
  for (const plan of plans) {
    const item = add(byId("plans"), "li");
    const text = add(item, "div");
    add(text, "a", "", plan.title).href = `#plan/${plan.id}`;
    add(text, "div", "faint", facts(plan).join(" · "));
    const remove = add(item, "button", "", "Delete");
    remove.ariaLabel = `Delete the plan for ${plan.title}`;
    remove.addEventListener("click", () => deletePlan(plan));
  }
}

function facts({ days, totals, status, created }) {
  const found = [];
  if (days.length) found.push([...new Set([days[0], days.at(-1)])].map(dayName).join(" to "));
  if (status !== "done") found.push(status);
  if (totals?.required) found.push(`${percent(totals.short, totals.required)} short`);
  if (totals?.broken_rules) found.push(`${plural(totals.broken_rules, "rule")} broken`);
  found.push(`made ${new Date(created).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" })}`);
  return found;
}

async function deletePlan(plan) {
  if (!confirm(`Delete the plan for ${plan.title}, with its files? This cannot be undone.`)) return;
  try {
    await request("DELETE", `plans/${plan.id}`);
  } finally {
    await showPlanList();
  }
}
