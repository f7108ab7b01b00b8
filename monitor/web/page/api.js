// The daemon's API. URLs are relative, so the page also works behind a reverse proxy.

// A daemon that hangs, or a link that dies silently, must look as gone as one that has exited.
const TIMEOUT_MS = 5000;
const LONGEST_KEPT_MS = 60_000;

const kept = new Map();

export class TokenNeeded extends Error {}

export function rememberToken(token) {
  sessionStorage.setItem("token", token);
}

// The names that are given, as a query string.
export function query(names) {
  return String(new URLSearchParams(Object.entries(names).filter(([, value]) => value != null)));
}

export const hasToken = () => Boolean(sessionStorage.getItem("token"));

// An error from a refusal has the daemon's own words as its `reason`.
async function request(address, { headers, ...options } = {}) {
  const authorization = hasToken() && { Authorization: `Bearer ${sessionStorage.getItem("token")}` };
  const response = await fetch(address, { headers: { ...authorization, ...headers }, cache: "no-store", ...options });
  if (response.status === 401) throw new TokenNeeded();
  if (response.ok) return response;
  const { error = `status ${response.status}` } = await response.json().catch(() => ({}));
  throw Object.assign(new Error(error), { reason: `The daemon says: ${error}.` });
}

export async function get(route, names) {
  return (await request(`api/v1/${route}${names ? `?${query(names)}` : ""}`, { signal: AbortSignal.timeout(TIMEOUT_MS) })).json();
}

// A long range hardly changes from one second to the next, so each user keeps its answer for a while.
export async function past(user, route, names) {
  const [key, now, old] = [query(names), Date.now(), kept.get(user)];
  if (old?.key === key && old.answer && now < old.until) return old.answer;
  const answer = await get(route, names).catch(() => null);
  kept.set(user, { key, answer, until: now + Math.min(names.start < 0 ? -2 * names.start : 0, LONGEST_KEPT_MS) });
  return answer;
}

export async function post(route, content) {
  const json = { headers: { "Content-Type": "application/json" }, body: JSON.stringify(content) };
  return (await request(`api/v1/${route}`, { method: "POST", signal: AbortSignal.timeout(TIMEOUT_MS), ...json })).json();
}

export async function download(address, name) {
  const file = await (await request(address)).blob();
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
