// Signs in, and shows the screen that the address names: #new, #plans, or #plan/ID with an optional /DAY.
import { Refusal, isSignedIn, request, signIn } from "./api.js";
import { byId, hideNotice, showNotice } from "./elements.js";
import { setUpForm } from "./new-plan.js";
import { showPlanList } from "./plan-list.js";
import { closePlan, openPlan } from "./plan-screen.js";

const SCREENS = ["sign-in", "new-plan", "plan-list", "plan"];
let server = null;

function showScreen(shown) {
  for (const screen of SCREENS) byId(screen).hidden = screen !== shown;
  byId("menu").hidden = shown === "sign-in";
  const [newPlan, planList] = byId("menu").children;
  newPlan.ariaCurrent = shown === "new-plan" ? "page" : null;
  planList.ariaCurrent = shown === "plan-list" ? "page" : null;
  if (shown !== "plan") {
    document.title = "Break planner";
    closePlan();
  }
}

async function route() {
  hideNotice();
  if (location.hash.startsWith("#token=")) {
    const token = new URLSearchParams(location.hash.slice(1)).get("token");
    history.replaceState(null, "", "#new");
    await tryToken(token);
  }
  if (!isSignedIn()) return showScreen("sign-in");
  if (!server) {
    server = await request("GET", "server");
    setUpForm(server);
  }
  const [, plan, day] = location.hash.match(/^#plan\/(\w+)(?:\/([\d-]+))?$/) ?? [];
  if (plan) {
    showScreen("plan");
    await openPlan(plan, day);
  } else if (location.hash === "#plans") {
    showScreen("plan-list");
    await showPlanList();
  } else {
    showScreen("new-plan");
  }
}

// Returns whether the server took it.
async function tryToken(token) {
  try {
    await signIn(token);
    return true;
  } catch (error) {
    if (error.status !== 401) throw error;
    showNotice("That token is wrong, or is from an earlier start of the server.");
    return false;
  }
}

// Every refusal that no screen has a place for ends here.
addEventListener("unhandledrejection", event => {
  if (!(event.reason instanceof Refusal)) return showNotice("The page met a fault. Load it again.");
  event.preventDefault();
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  if (event.reason.status === 401) showScreen("sign-in");
  else showNotice(event.reason.message);
});

byId("sign-in").addEventListener("submit", async event => {
  event.preventDefault();
  if (await tryToken(byId("token").value.trim())) await route();
});
byId("notice-close").addEventListener("click", hideNotice);
addEventListener("hashchange", route);
route();
