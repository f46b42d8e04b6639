for (const schedule of document.querySelectorAll(".schedule")) {
  const find = (selector) => schedule.querySelector(selector);
  const frames = schedule.querySelectorAll(".frame");
  const steps = schedule.querySelectorAll(".steps button");
  const calls = schedule.querySelectorAll(".call");
  const [slider, list, last] = [find("input"), find(".steps"), frames.length - 1];
  const show = (current) => {
    frames.forEach((frame, index) => (frame.hidden = index !== current));
    steps.forEach((step) => step.removeAttribute("aria-current"));
    steps[current].setAttribute("aria-current", "step");
    for (const call of calls) {
      const { called, returned = last } = call.dataset;
      call.classList.toggle("running", Number(called) <= current && current <= Number(returned));
    }
    list.scrollTop = steps[current].offsetTop - list.clientHeight / 2;
    slider.value = current;
    find("output").textContent = `step ${current} of ${last}`;
    find(".back").disabled = current === 0;
    find(".forward").disabled = current === last;
  };
  find(".back").onclick = () => show(slider.valueAsNumber - 1);
  find(".forward").onclick = () => show(slider.valueAsNumber + 1);
  slider.oninput = () => show(slider.valueAsNumber);
  steps.forEach((step, index) => (step.onclick = () => show(index)));
  for (const call of calls) {
    call.onclick = () => show(Number(call.dataset.called));
    call.onkeydown = (event) => void (event.key === "Enter" && call.onclick());
  }
  find(".controls").hidden = false;
  show(last);
}

const single = (row) => {
  for (const arc of document.querySelectorAll("#graph .arrow")) {
    arc.classList.toggle("aside", row !== null && arc.dataset.from !== row && arc.dataset.to !== row);
  }
};
for (const node of document.querySelectorAll("#graph g")) {
  node.onmouseenter = node.onfocus = () => single(node.dataset.row);
  node.onmouseleave = node.onblur = () => single(null);
}
