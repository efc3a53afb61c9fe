"""Query parameters that a route does not know. A misspelt filter would silently give every row."""

from functools import cache
from urllib.parse import quote

from fastapi import Request
from fastapi.dependencies.utils import get_flat_params
from fastapi.params import Query

from app.api.gate import PREFIX
from store.errors import StoreError

_MOST_NAMES, _LONGEST_NAME = 10, 60
# The routes of the first release took any parameter, so they still do, and name it in a header.
_LENIENT = {
    "GET": """
        /people /tokens /audit /batches /batches/{batch_id} /batches/{batch_id}/files
        /batches/{batch_id}/export /designer/schema /templates/{name}/file /forms /batches/{batch_id}/forms
        /forms/{form_id} /models /tunings /tunings/{tuning_id} /healthz /readyz /metrics /limits
        /pages/{page_id}/image /forms/{form_id}/fields/{name}/crop /batches/{batch_id}/review
        /templates/{name}/fields /session /session/status /templates /templates/{name}
        /templates/{name}/versions /templates/{name}/blank /templates/{name}/export /bundled-templates""",
    "POST": """
        /people /people/{person_id}/link /tokens /batches /batches/{batch_id}/reread
        /batches/{batch_id}/retry /designer/drafts /designer/trials /models/rollback
        /models/{version}/activate /tunings /tunings/{tuning_id}/stop /ocr /ocr/docx /pages/{page_id}/retry
        /pages/{page_id}/replace /batches/{batch_id}/review/claims /session /templates /templates/import
        /bundled-templates/{name}""",
    "PATCH": """
        /people/{person_id} /forms/{form_id}/fields/{name}""",
    "DELETE": """
        /tokens/{token_id} /batches/{batch_id} /forms/{form_id} /models/{version}
        /batches/{batch_id}/review/claims /session /templates/{name}""",
    "PUT": """
        /session/password""",
}


@cache
def _lenient_paths(method: str) -> frozenset[str]:
    return frozenset(_LENIENT.get(method, "").split())


async def check_parameters(request: Request) -> None:
    if not request.query_params:
        return
    route = request.scope["route"]
    known = {field.alias for field in get_flat_params(route.dependant) if isinstance(field.field_info, Query)}
    unknown = [name[:_LONGEST_NAME] for name in request.query_params if name not in known][:_MOST_NAMES]
    if not unknown:
        return
    if route.path.removeprefix(PREFIX) in _lenient_paths(request.method):
        names = ", ".join(quote(name, safe="", errors="replace") for name in unknown)
        request.state.headers = {"Inkrow-Ignored-Parameters": names.strip()}
        return
    takes = f"It takes {', '.join(sorted(known))}." if known else "It takes none."
    raise StoreError(f'This route has no parameter "{unknown[0]}". {takes}', code="unknown_parameter")
