// The choice of rules: a preset or a file, either of which can be edited.
import { recall, remember, saveAs } from "./api.js";
import { addOption, byId } from "./elements.js";
import { copyOf } from "./file-slots.js";

const PRESET_KEY = "gpu-solver preset";
const OWN = "own rules";
const TYPING_PAUSE = 500;

const select = byId("preset");
const editor = byId("rule-text");
let presets = [];
let ownFile = null;  // The last that was opened or edited. It stays in the list while a preset is looked at.
let whenChanged = () => {};

// A preset's name, a file, or "" if none is chosen.
export const chosenRules = () => (select.value === OWN ? ownFile : select.value);

export function choosePreset(name) {
  select.value = name;
  editor.value = presets.find(preset => preset.name === name)?.text ?? "";
  byId("rule-editor").hidden = !chosenRules();
  whenChanged();
}

export function chooseRuleFile(file) {
  keepAsOwn(file);
  editor.value = "";
  byId("rule-editor").hidden = false;
  whenChanged();
}

// The server decodes a file, whichever encoding it has.
export function showRuleText(text) {
  if (!editor.value && document.activeElement !== editor) editor.value = text ?? "";
}

function keepAsOwn(file) {
  ownFile = file;
  [...select.options].find(option => option.value === OWN)?.remove();
  addOption(select, OWN, file.name);
  select.value = OWN;
}

function editedFile() {
  const name = select.value === OWN ? ownFile.name : `${select.value}, edited.toml`;
  return new File([editor.value], name);
}

// `onChange` takes the milliseconds to wait for more typing.
export function setUpRules(offered, onChange) {
  presets = offered;
  for (const preset of presets) addOption(select, preset.name, preset.label);
  choosePreset(presets.some(preset => preset.name === recall(PRESET_KEY)) ? recall(PRESET_KEY) : "");
  whenChanged = onChange;
  select.addEventListener("change", () => {
    if (select.value === OWN) return chooseRuleFile(ownFile);
    remember(PRESET_KEY, select.value);
    choosePreset(select.value);
  });
  byId("rule-file").addEventListener("change", async ({ target }) => {
    const file = target.files[0] && (await copyOf(target.files[0]));
    if (file) chooseRuleFile(file);
    target.value = "";
  });
  editor.addEventListener("input", () => {
    keepAsOwn(editedFile());
    whenChanged(TYPING_PAUSE);
  });
  byId("save-rules").addEventListener("click", () => {
    saveAs(new Blob([editor.value]), select.value === OWN ? ownFile.name : `${select.value}.toml`);
  });
}
