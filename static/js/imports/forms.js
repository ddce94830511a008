// A file past the limit is refused before it is sent, and an unchecked choice cannot be confirmed.
const file = document.querySelector("input[data-max-bytes]");
file?.addEventListener("change", () => {
  const tooLarge = file.files[0]?.size > Number(file.dataset.maxBytes);
  file.setCustomValidity(tooLarge ? gettext("This file is past the size limit. Split it into parts.") : "");
  file.reportValidity();
});

const choices = document.querySelector("#choices");
choices?.addEventListener("input", () => {
  choices.querySelector("button").classList.add("primary");
  const confirm = document.querySelector("#confirm");
  if (!confirm) return;
  confirm.querySelector("button").disabled = true;
  confirm.querySelector("#unchecked").hidden = false;
});
