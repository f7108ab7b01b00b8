// The daemon's API. URLs are relative, so the page also works behind a reverse proxy.

// A daemon that hangs, or a link that dies silently, must look as gone as one that has exited.
const TIMEOUT_MS = 5000;

export class TokenNeeded extends Error {}

export function rememberToken(token) {
  sessionStorage.setItem("token", token);
}

// The names that are given, as a query string.
export function query(names) {
  return String(new URLSearchParams(Object.entries(names).filter(([, value]) => value != null)));
}

async function request(route, names, signal) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(`api/v1/${route}${names ? `?${query(names)}` : ""}`, {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    cache: "no-store",
    signal,
  });
  if (response.status === 401) throw new TokenNeeded();
  if (!response.ok) throw new Error(`${route} answered ${response.status}`);
  return response;
}

export async function get(route, names) {
  return (await request(route, names, AbortSignal.timeout(TIMEOUT_MS))).json();
}

// A plain link could not carry the token, except in its address.
export async function download(name) {
  const file = await (await request("events/file", { name })).blob();
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
