"""Drops files on the built page in headless Chromium: run.py SITE CHROMIUM OUTPUT_FOLDER"""

import functools
import http.server
import io
import math
import re
import sys
import threading
from pathlib import Path

import spool
from PIL import Image
from playwright.sync_api import Page, sync_playwright

# SwiftShader compiles every pipeline on the CPU.
PATIENCE_MS: int = 600_000
FLAGS: list[str] = [
    "--enable-unsafe-webgpu",
    "--use-webgpu-adapter=swiftshader",
    "--enable-features=Vulkan",
    "--use-vulkan=swiftshader",
    "--use-angle=swiftshader",
    "--disable-gpu-watchdog",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
COMPILE_EVERY_PASS: str = """async () => {
    const { shader_sources } = await import("./trimtess_web.js");
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const compile = (code) => device.createShaderModule({ code }).getCompilationInfo();
    const compiled = await Promise.all(shader_sources().map(compile));
    return compiled.map(({ messages }) => messages.map(({ message }) => message));
}"""


class QuietHandler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, format: str, *arguments: object) -> None:
        pass


def status_of(page: Page, subject: str) -> str:
    status = page.locator("#status[aria-busy=false]", has_text=f"{subject}: ").inner_text()
    print(status)
    return status


def drop(page: Page, file: Path) -> str:
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(file.resolve())], "dragOperationsMask": 1}
    for step in ["dragEnter", "dragOver", "drop"]:
        session.send("Input.dispatchDragEvent", {"type": step, "x": 400, "y": 400, "data": data})
    return status_of(page, file.name)


def drawn_shares(page: Page) -> tuple[float, float]:
    """The shares of the canvas that show the fronts of faces, and their backs."""
    pixels = Image.open(io.BytesIO(page.locator("canvas").screenshot())).convert("RGB").tobytes()
    blueness = [blue - red for red, blue in zip(pixels[0::3], pixels[2::3])]
    fronts, backs = sum(b > 20 for b in blueness), sum(b < -20 for b in blueness)
    return fronts / len(blueness), backs / len(blueness)


def check_the_spool(page: Page, output: Path) -> None:
    file = output / "spool.step"
    file.write_text(spool.step_text())
    page.check("#verify")
    status = drop(page, file)
    page.screenshot(path=output / "spool.png")
    sound = r"spool.step: 6 faces, (\d+) triangles\nerror: (\S+) of the tolerance; open edges: 0"
    found = re.fullmatch(sound, status)
    assert found and int(found[1]) > 500 and float(found[2]) <= 1, status

    # Seen from above it is a ring, and the diagonal of its box spans the canvas.
    page.mouse.move(400, 300)
    page.mouse.down()
    page.mouse.move(400, 600, steps=3)
    page.mouse.up()
    radii, heights = zip(*spool.RINGS)
    ring = math.pi * (max(radii) ** 2 - min(radii) ** 2)
    expected = ring / (8 * max(radii) ** 2 + max(heights) ** 2)
    fronts, backs = drawn_shares(page)
    print(f"from above it covers {fronts:.4f} of the canvas; the exact ring covers {expected:.4f}")
    assert math.isclose(fronts, expected, rel_tol=0.02) and backs == 0, (fronts, backs)


def check_a_file_that_is_no_model(page: Page, output: Path) -> None:
    file = output / "letter.step"
    file.write_text("Dear reader,\n")
    assert "STEP" in drop(page, file)


def check_every_pass_compiles(page: Page) -> None:
    messages: list[list[str]] = page.evaluate(COMPILE_EVERY_PASS)
    assert messages and not any(messages), messages
    print(f"{len(messages)} passes compile without a message")


def main(site: str, chromium: str, output: Path) -> None:
    handler = functools.partial(QuietHandler, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
            page = browser.new_page(viewport={"width": 800, "height": 860})
            page.set_default_timeout(PATIENCE_MS)
            complaints: list[str] = []
            page.on("console", lambda message: complaints.append(message.text))
            page.on("pageerror", lambda error: complaints.append(error.message))
            try:
                page.goto(f"http://127.0.0.1:{server.server_port}/")
                assert status_of(page, "WebGPU") == "WebGPU: ready"
                check_a_file_that_is_no_model(page, output)
                check_the_spool(page, output)
                check_every_pass_compiles(page)
            finally:
                for complaint in complaints:
                    print(f"console: {complaint}", file=sys.stderr)
            assert not complaints, "the page wrote to the console"
        server.shutdown()
    print(f"passed; the screenshot is {output / 'spool.png'}")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
