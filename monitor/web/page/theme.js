// The light or dark theme. This runs before the first paint, so a dark room gets no white flash.

const darkSystem = matchMedia("(prefers-color-scheme: dark)");

function applyTheme() {
  document.documentElement.dataset.theme = localStorage.getItem("theme") ?? (darkSystem.matches ? "dark" : "light");
  document.getElementById("dark")?.setAttribute("aria-pressed", document.documentElement.dataset.theme === "dark");
  dispatchEvent(new Event("themechange"));
}

applyTheme();
darkSystem.addEventListener("change", applyTheme);
addEventListener("DOMContentLoaded", () => {
  applyTheme();
  document.getElementById("dark").addEventListener("click", () => {
    localStorage.setItem("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark");
    applyTheme();
  });
});
