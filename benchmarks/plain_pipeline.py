"""The peers of benchmarks/speed.py: ORB with 5,000 features, one homography and plain crops.

    python benchmarks/plain_pipeline.py ppocr|tesseract FOLDER

It imports nothing of Inkrow, since rapidocr brings its own OpenCV and so lives in an environment of its own.
It prints one JSON object, as `speed.Run` describes it.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

WRITTEN_TYPES = {"text", "digits", "number", "date", "email", "phone"}
LONG_SIDE = 1600

Reader = Callable[[list[np.ndarray]], list[str]]


def cpu_seconds() -> float:
    """Of this process and of the programs that it has run."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def time_pages(pages: list[Path], read: Callable[[Path], dict[str, str]]) -> dict[str, object]:
    """Times reading the pages, from the file on. Callers read one first, so that all is loaded."""
    cpu, wall = cpu_seconds(), time.perf_counter()
    texts = {page.name: read(page) for page in pages}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "texts": texts,
        "cpu": (cpu_seconds() - cpu) / len(pages),
        "wall": (time.perf_counter() - wall) / len(pages),
        "megabytes": peak / (2**20 if sys.platform == "darwin" else 2**10),
    }


def ppocr_reader() -> Reader:
    from rapidocr import RapidOCR

    threads = {f"EngineConfig.onnxruntime.{kind}_op_num_threads": 1 for kind in ("intra", "inter")}
    engine = RapidOCR(params={"Global.log_level": "error", **threads})
    return lambda crops: ["".join(engine(crop, use_det=False, use_cls=False).txts or ()) for crop in crops]


def tesseract_reader() -> Reader:
    import pytesseract

    return lambda crops: [pytesseract.image_to_string(crop, config="--psm 7").strip() for crop in crops]


def find_features(image: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scale = min(1, LONG_SIDE / max(image.shape))
    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    small = cv2.resize(grey, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
    keypoints, descriptors = cv2.ORB_create(5000).detectAndCompute(small, None)
    return cv2.KeyPoint_convert(keypoints) / scale, descriptors


def main(name: str, folder: Path) -> None:
    cv2.setNumThreads(1)
    read_crops = {"ppocr": ppocr_reader, "tesseract": tesseract_reader}[name]()
    template = json.loads((folder / "template.json").read_text(encoding="utf-8"))
    boxes = {f["name"]: f["box"] for f in template["fields"] if f.get("type", "text") in WRITTEN_TYPES}
    blank = cv2.imread(str(folder / template["image"]))
    blank_points, blank_descriptors = find_features(blank)

    def read(path: Path) -> dict[str, str]:
        page = cv2.imread(str(path))
        points, descriptors = find_features(page)
        matches = cv2.BFMatcher(cv2.NORM_HAMMING, crossCheck=True).match(descriptors, blank_descriptors)
        sources, targets = points[[m.queryIdx for m in matches]], blank_points[[m.trainIdx for m in matches]]
        homography = cv2.findHomography(sources, targets, cv2.RANSAC, 5)[0]
        if homography is None:
            return {}
        aligned = cv2.warpPerspective(page, homography, blank.shape[1::-1])
        crops = [aligned[y : y + height, x : x + width] for x, y, width, height in boxes.values()]
        return dict(zip(boxes, read_crops(crops), strict=True))

    pages = sorted((folder / "pages").iterdir())
    read(pages[0])
    print(json.dumps(time_pages(pages, read)))


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
