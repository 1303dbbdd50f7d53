// Flies the twin inverted for 10 s: node inverted.mjs twin.wasm
import { readFileSync } from "node:fs";

const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]));
const api = instance.exports;

function find(name) {
  const text = new TextEncoder().encode(name + "\0");
  const address = api.malloc(text.length);
  new Uint8Array(api.memory.buffer).set(text, address);
  const variable = api.fuelsys_find(address);
  api.free(address);
  if (variable < 0) throw new Error(`there is no variable ${name}`);
  return variable;
}

const fuel = api.fuelsys_create();
api.fuelsys_set(fuel, find("power.engine_left"), 0.7);
api.fuelsys_set(fuel, find("nz"), -1);
api.fuelsys_advance(fuel, 10);
console.log(api.fuelsys_get(fuel, find("engines.engine_left.inlet_pressure_pa")), "Pa");
