// A classic script in the head, so that a dark page never flashes white. Paper is always light.
{
  const system = matchMedia("(prefers-color-scheme: dark)");
  const show = (theme) => {
    document.documentElement.dataset.theme = theme;
    document.dispatchEvent(new Event("themechange"));
  };
  const showChosen = () => show(localStorage.getItem("theme") ?? (system.matches ? "dark" : "light"));

  showChosen();
  system.addEventListener("change", showChosen);
  addEventListener("beforeprint", () => show("light"));
  addEventListener("afterprint", showChosen);
  document.addEventListener("click", (event) => {
    if (!event.target.closest?.("[data-theme-switch]")) return;
    localStorage.setItem("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark");
    showChosen();
  });
}
