/** Light or dark: the system's choice, unless the user has made their own. */

const KEY = "flipbench-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

/** Fires `change`. */
export const theme = new EventTarget();

export const isDark = () => document.documentElement.dataset.theme === "dark";

export function toggleTheme() {
  const dark = !isDark();
  if (dark === systemIsDark.matches) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, dark ? "dark" : "light");
  apply();
}

function apply() {
  document.documentElement.dataset.theme = localStorage.getItem(KEY) ?? (systemIsDark.matches ? "dark" : "light");
  theme.dispatchEvent(new Event("change"));
}

systemIsDark.addEventListener("change", apply);
apply();
