"""One page saved in each way that scanners, phones and programs save it."""

import io

import numpy as np
import pikepdf
from PIL import Image

from tests.files.helpers import saved, zipped

Turn = Image.Transpose
# What a camera stores so that the orientation tag puts it right.
STORED_TURNS = {
    2: Turn.FLIP_LEFT_RIGHT,
    3: Turn.ROTATE_180,
    4: Turn.FLIP_TOP_BOTTOM,
    5: Turn.TRANSPOSE,
    6: Turn.ROTATE_90,
    7: Turn.TRANSVERSE,
    8: Turn.ROTATE_270,
}


def oriented(page, format, orientation, **options):
    exif = Image.Exif()
    exif[0x0112] = orientation
    stored = page.transpose(STORED_TURNS[orientation]) if orientation in STORED_TURNS else page
    return saved(stored, format, exif=exif.tobytes(), **options)


def ink_as_alpha(page):
    black = Image.new("L", page.size, 0)
    return Image.merge("RGBA", (black, black, black, page.point(lambda level: 255 - level)))


def deep(page, bits):
    return Image.fromarray(np.asarray(page).astype(np.uint16) << (bits - 8))


def one_bit(page):
    return page.point(lambda level: 255 * (level > 165)).convert("1")


def pdf(page, resolution=200):
    return saved(page, "PDF", resolution=resolution, quality=90)


def changed_pdf(content, change=lambda document: None, **options):
    file = io.BytesIO()
    with pikepdf.open(io.BytesIO(content)) as document:
        change(document)
        document.save(file, **options)
    return file.getvalue()


def add_widget(document, **keys):
    widget = document.make_indirect(
        pikepdf.Dictionary(Type=pikepdf.Name.Annot, Subtype=pikepdf.Name.Widget, F=4, **keys)
    )
    document.pages[0].Annots = [widget]
    font = pikepdf.Dictionary(
        Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica
    )
    document.Root.AcroForm = pikepdf.Dictionary(
        Fields=[widget], NeedAppearances=True, DR={"/Font": {"/Helv": font}}
    )


def signed(page):
    """With a signature field and padding after the end, as signing programs leave it. It would not verify."""
    signature = {
        "/Type": pikepdf.Name.Sig,
        "/Filter": pikepdf.Name("/Adobe.PPKLite"),
        "/Contents": b"\0" * 4096,
        "/ByteRange": [0, 1, 2, 3],
    }
    return (
        changed_pdf(
            pdf(page),
            lambda document: add_widget(
                document, FT=pikepdf.Name.Sig, T="seal", V=signature, Rect=[0, 0, 0, 0]
            ),
        )
        + b"\0" * 3000
    )


def locked(page, password):
    rights = pikepdf.Permissions(modify_other=False, extract=False)
    return changed_pdf(pdf(page), encryption=pikepdf.Encryption(owner="owner", user=password, allow=rights))


KINDS = {
    "jpeg, orientation 0": lambda page: oriented(page, "JPEG", 0, quality=90),
    "jpeg, orientation 5": lambda page: oriented(page, "JPEG", 5, quality=90),
    "jpeg, orientation 6": lambda page: oriented(page, "JPEG", 6, quality=90),
    "jpeg in cmyk": lambda page: saved(page.convert("CMYK"), "JPEG", quality=90),
    "jpeg of 15 megapixels": lambda page: saved(page.resize((page.width * 2, page.height * 2)), "JPEG"),
    "heic, rotated": lambda page: oriented(page.convert("RGB"), "HEIF", 6, quality=60),
    "webp": lambda page: saved(page, "WEBP", quality=85, method=0),
    "bmp": lambda page: saved(page.convert("RGB"), "BMP"),
    "png with alpha": lambda page: saved(ink_as_alpha(page), "PNG", compress_level=1),
    "png with a palette": lambda page: saved(page.convert("P"), "PNG", compress_level=1, transparency=255),
    "png of 16 bits": lambda page: saved(deep(page, 16), "PNG", compress_level=1),
    "tiff of one bit": lambda page: saved(one_bit(page), "TIFF", compression="group4"),
    "tiff, pixels not square": lambda page: saved(page.reduce((1, 2)), "TIFF", dpi=(200, 100)),
    "pdf, rotated": lambda page: changed_pdf(
        pdf(page.transpose(Turn.ROTATE_90)), lambda document: document.pages[0].rotate(90, relative=True)
    ),
    "pdf, signed": signed,
    "pdf, locked against editing": lambda page: locked(page, ""),
    "pdf, bytes before the header": lambda page: b"X-Mailer: something\r\n" * 200 + pdf(page),
    "pdf, page of metres": lambda page: pdf(page, resolution=15),
    "zip": lambda page: zipped({"scans/फाराम.png": saved(page, "PNG", compress_level=1)}),
}
