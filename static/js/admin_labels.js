// The admin's autocomplete boxes are drawn without their labels, which screen readers need.
"use strict";

window.addEventListener("load", () => {
  for (const select of document.querySelectorAll("select.admin-autocomplete")) {
    for (const part of select.parentElement.querySelectorAll("[role=combobox], [role=textbox]")) {
      part.removeAttribute("aria-labelledby");
      part.ariaLabel = select.labels[0].textContent;
    }
  }
});
