"""Turns whatever goes wrong into a status, and a message in JSON that names none of the server's files."""

from collections.abc import Mapping

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, Response

from clir.errors import ClirError, NoOriginal, NoTable, UnfitStore
from clir.runtime.logs import logger_of

log = logger_of(__name__)


class Missing(ClirError):
    pass


class Unavailable(ClirError):
    """The same request may succeed later."""


def refusal(status: int, message: str, headers: Mapping[str, str] | None = None) -> Response:
    return JSONResponse({"error": message}, status, headers)


async def refuse(request: Request, error: Exception) -> Response:
    match error:
        case Unavailable():
            return refusal(503, str(error), {"retry-after": "1"})
        case Missing() | NoOriginal() if request.headers.get("sec-fetch-dest") == "document":
            # A person has followed a link.
            return PlainTextResponse(str(error)[0].upper() + str(error)[1:], 404)
        case Missing() | NoOriginal():
            return refusal(404, str(error))
        case NoTable():
            return refusal(400, f"{error.cause}. Choose other languages, or have a table trained.")
        case UnfitStore():
            log.warning("%s", error)
            return refusal(
                500, "the index or the models cannot be read. Tell whoever runs the server: its log says why."
            )
        case ClirError():
            return refusal(400, str(error))
        case HTTPException(status_code=405):
            return refusal(405, "the server only reads. Use GET.", error.headers)
        case HTTPException():
            return refusal(error.status_code, "there is nothing at this address. See api/openapi.json.")
    return refusal(500, "the server has failed. Tell whoever runs it: its log says why.")
