// Plays a script of export_flight.py on WebAssembly, as export_host.c does on a library.
import { readFileSync, writeFileSync } from "node:fs";

const [wasmPath, scriptPath, outPath] = process.argv.slice(2);
const module = new WebAssembly.Module(readFileSync(wasmPath));
if (WebAssembly.Module.imports(module).length) throw new Error("it has imports");
const api = new WebAssembly.Instance(module).exports;

const MOST = 4096;
const [text, watched, variables, values, when] = [1, 2, 3, 4, 5].map(() => api.malloc(8 * MOST));
const saved = api.malloc(api.fuelsys_saved_size());
const view = () => new DataView(api.memory.buffer);
const number = (word) => Buffer.from(word, "hex").readDoubleBE();

function inMemory(word) {
  new Uint8Array(api.memory.buffer).set(new TextEncoder().encode(word + "\0"), text);
  return text;
}
const find = (name) => api.fuelsys_find(inMemory(name));

function settings([, ...words]) {
  for (let i = 0; i < words.length / 2; i++) {
    const [variable, word] = [find(words[2 * i]), words[2 * i + 1]];
    const choice = api.fuelsys_choice(variable, inMemory(word));
    view().setInt32(variables + 4 * i, variable, true);
    view().setFloat64(values + 8 * i, choice < 0 ? number(word) : choice, true);
  }
  return [variables, values, words.length / 2];
}

let system = api.fuelsys_create();
let watchedCount = 0;
const shown = [];
const operations = {
  watch: ([name]) => view().setInt32(watched + 4 * watchedCount++, find(name), true),
  show() {
    const status = api.fuelsys_get_many(system, watched, values, watchedCount);
    shown.push(Buffer.from(api.memory.buffer.slice(values, values + 8 * watchedCount)));
    return status;
  },
  reset: (words) => api.fuelsys_reset(system, ...settings(words)),
  set: (words) => api.fuelsys_set_many(system, ...settings(words)),
  step: () => api.fuelsys_step(system),
  advance: ([dt]) => api.fuelsys_advance(system, number(dt)),
  arm([fault, severity, trigger, name, position, above, below, ...times]) {
    [...times, above, below].forEach((x, i) => view().setFloat64(when + 8 * i, number(x), true));
    const whole = [number(trigger), find(name), api.fuelsys_choice(find(name), inMemory(position))];
    whole.forEach((x, i) => view().setInt32(when + 40 + 4 * i, x, true));
    return api.fuelsys_arm(system, find(fault), number(severity), when);
  },
  clear: ([fault]) => api.fuelsys_clear(system, find(fault)),
  repair: () => api.fuelsys_clear(system, -2),
  save: () => api.fuelsys_save(system, saved, api.fuelsys_saved_size()),
  restore() {
    api.fuelsys_destroy(system);
    system = api.fuelsys_create();
    return api.fuelsys_restore(system, saved, api.fuelsys_saved_size());
  },
};

for (const line of readFileSync(scriptPath, "utf8").trim().split("\n")) {
  const [operation, ...words] = line.split(" ");
  if (operations[operation](words)) throw new Error(`refused: ${line}`);
}
writeFileSync(outPath, Buffer.concat(shown));
