// Read a population's data, as chart_data.py packed it.

const NEWLINE = 10;
let unpacked = new Map();

async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpack(population) {
  if (!population?.packed) return null;
  const bytes = await inflate(population.packed.textContent);
  const starts = [0];
  for (let end; (end = bytes.indexOf(NEWLINE, starts.at(-1))) >= 0;) starts.push(end + 1);
  const readLine = (line) => JSON.parse(new TextDecoder().decode(bytes.subarray(starts[line], starts[line + 1])));
  const content = readLine(0);
  for (const view of Object.values(content.views).flat()) view.readLine = readLine;
  return { ...population, ...content };
}

/** These stay unpacked until others are chosen. */
function unpackOnly(populations) {
  unpacked = new Map(populations.map((population) => [population, unpacked.get(population) ?? unpack(population)]));
  return Promise.all(populations.map((population) => unpacked.get(population)));
}

function rowsOf(columns) {
  const rows = Object.values(columns)[0].map(() => ({}));
  for (const [name, values] of Object.entries(columns)) values.forEach((value, at) => (rows[at][name] = value));
  return rows;
}

function tablesOf({ lines, readLine }) {
  return Object.fromEntries(Object.entries(lines).map(([query, line]) => [query, rowsOf(readLine(line))]));
}
