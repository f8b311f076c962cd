// Shows the picture that was computed ahead for the slider that moved, and puts the others back.
for (const explorer of document.querySelectorAll(".riskkit-frames")) {
  const picture = explorer.querySelector("img");
  const folder = picture.getAttribute("src").replace(/[^/]*$/, "");
  const sliders = [...explorer.querySelectorAll("input")];
  const stepOf = (slider) => JSON.parse(slider.dataset.steps)[slider.value];
  for (const moved of sliders) {
    moved.setAttribute("aria-valuetext", stepOf(moved).value);
    moved.addEventListener("input", () => {
      for (const slider of sliders) {
        if (slider !== moved) slider.value = slider.defaultValue;
        slider.previousElementSibling.textContent = stepOf(slider).value;
        slider.setAttribute("aria-valuetext", stepOf(slider).value);
      }
      picture.src = folder + stepOf(moved).picture;
      explorer.querySelector(".riskkit-summary").textContent = stepOf(moved).summary;
    });
  }
}
