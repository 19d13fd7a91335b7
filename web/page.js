// @ts-check
import init, { Viewer } from "./trimtess_web.js";

const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
const status = /** @type {HTMLElement} */ (document.querySelector("#status"));
const chooser = /** @type {HTMLInputElement} */ (document.querySelector("#file"));
const verify = /** @type {HTMLInputElement} */ (document.querySelector("#verify"));
const view = { azimuth: 0.6, elevation: 0.5 };

/** @type {Viewer | undefined} */
let viewer;
/** The viewer takes one call at a time. @type {Promise<void>} */
let work = Promise.resolve();
let isBusy = false;

/**
 * Does a task after those before it, and shows its lines or its error.
 * @param {string} subject
 * @param {() => Promise<string[]>} task
 */
function enqueue(subject, task) {
  /** @param {string} text @param {boolean} busy */
  const show = (text, busy) => {
    status.textContent = `${subject}: ${text}`;
    status.ariaBusy = String((isBusy = busy));
  };
  work = work.then(async () => {
    show("working…", true);
    try {
      show((await task()).join("\n"), false);
    } catch (error) {
      show(error instanceof Error ? error.message : String(error), false);
    }
  });
}

/** @param {File | undefined} file */
function load(file) {
  if (!file) return;
  enqueue(file.name, async () => {
    if (!viewer) throw new Error("WebGPU is not available");
    const lines = await viewer.load(new Uint8Array(await file.arrayBuffer()), verify.checked);
    viewer.draw(view.azimuth, view.elevation);
    return lines;
  });
}

chooser.addEventListener("change", () => load(chooser.files?.[0]));
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  load(event.dataTransfer?.files[0]);
});
canvas.addEventListener("pointermove", (event) => {
  if (event.buttons !== 1 || isBusy) return;
  view.azimuth -= event.movementX / 100;
  view.elevation = Math.max(-1.57, Math.min(1.57, view.elevation + event.movementY / 100));
  viewer?.draw(view.azimuth, view.elevation);
});

enqueue("WebGPU", async () => {
  if (!("gpu" in navigator)) throw new Error("this browser has none, or the page is not secure");
  await init();
  viewer = await Viewer.open(canvas);
  return ["ready"];
});
