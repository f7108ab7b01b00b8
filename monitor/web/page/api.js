// The daemon's API. URLs are relative, so the page also works behind a reverse proxy.

// A daemon that hangs, or a link that dies silently, must look as gone as one that has exited.
const TIMEOUT_MS = 5000;

export class TokenNeeded extends Error {}

export function rememberToken(token) {
  sessionStorage.setItem("token", token);
}

export async function get(route, parameters) {
  const token = sessionStorage.getItem("token");
  const query = parameters ? `?${new URLSearchParams(parameters)}` : "";
  const response = await fetch(`api/v1/${route}${query}`, {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    cache: "no-store",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.status === 401) throw new TokenNeeded();
  if (!response.ok) throw new Error(`${route} answered ${response.status}`);
  return response.json();
}
