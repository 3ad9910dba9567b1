// Requests to the planner, and its state as this page knows it.

export const state = {project: null, map: null, register: [], files: null, fault: null, pending: 0, isLost: false};
const watchers = [], waiting = [];
let version = 0, queue = Promise.resolve();

export class Refusal extends Error {}

// Calls `react` whenever one of these parts of the state has changed.
export function watch(parts, react) {
  watchers.push({parts: parts.split(" "), react});
}

export function update(parts) {
  Object.assign(state, parts);
  for (const watcher of watchers) if (watcher.parts.some(name => name in parts)) watcher.react();
}

export async function request(name, body) {
  const sent = body instanceof Blob ? body : JSON.stringify(body ?? {});
  const response = await fetch(name, {method: "POST", body: sent}).catch(() => {
    throw new Refusal("The planner does not answer.");
  });
  if (response.ok) return response;
  throw new Refusal(response.headers.get("Content-Type")?.includes("json") ? (await response.json()).fault : await response.text());
}

export const ask = async (name, body) => (await request(name, body)).json();

// Changes go one after another. Each is done once the state shows it.
export function act(name, body) {
  update({pending: state.pending + 1});
  const done = queue.then(async () => {
    const answer = await ask(name, body instanceof Function ? body() : body);
    if (answer.version > version) await new Promise(resolve => waiting.push({version: answer.version, resolve}));
    return answer;
  }).finally(() => update({pending: state.pending - 1}));
  queue = done.catch(() => {});
  return done;
}

// Runs `work` at once, or after the run that is under way. Of several that wait, only the last runs.
export function latest(work) {
  let isRunning = false, next = null;
  return async (...given) => {
    next = given;
    if (isRunning) return;
    for (isRunning = true; next;) {
      const taken = next;
      next = null;
      await work(...taken).catch(error => error instanceof Refusal || reportError(error));
    }
    isRunning = false;
  };
}

export async function followState() {
  for (;;) {
    const news = await fetch(`state?after=${version}`).then(response => response.json()).catch(() => null);
    if (state.isLost !== !news) update({isLost: !news});
    if (news) {
      version = news.version;
      try { update(news.parts); } catch (error) { reportError(error); }
    }
    for (const each of waiting.splice(0)) news && each.version > version ? waiting.push(each) : each.resolve();
    if (!news) await new Promise(resolve => setTimeout(resolve, 2000));
  }
}

// Why there is no map of the present state, or "".
export const presentFault = () => state.fault?.revision === state.project?.revision ? state.fault?.message ?? "" : "";
