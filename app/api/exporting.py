"""What the exports of a batch and of a register share."""

from collections.abc import Iterable, Mapping, Sequence

from fastapi.responses import StreamingResponse

from app.api.downloads import attachment, gathered
from app.exports import MEDIA_TYPES, ExportFormat, export_chunks
from app.exports.sheets import ExportedForm, UnknownTable
from store.errors import NotFound
from templates_forms.schema import Field


def export_response(
    name: str,
    format: ExportFormat,
    records: Iterable[ExportedForm],
    columns: Sequence[Field],
    *,
    table: str | None,
    extra: Sequence[str] = (),
    headers: Mapping[str, str] | None = None,
) -> StreamingResponse:
    try:
        chunks = export_chunks(format, records, columns, table=table, extra=extra)
    except UnknownTable as error:
        raise NotFound(str(error), code=error.code) from None
    return StreamingResponse(
        gathered(chunks),
        media_type=MEDIA_TYPES[format],
        headers={**attachment(f"{name} {table}" if table else name, format), **(headers or {})},
    )
