"""A SQL database as a source, through SQLAlchemy. It is sent queries, and nothing is written."""

from __future__ import annotations

import os
import re
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from eoq_core.errors import InputError
from eoq_core.intake.sources.reading import (
    Request,
    SourceReading,
    optional_module,
    reduce_table,
    without_secrets,
)

if TYPE_CHECKING:
    from sqlalchemy import URL

PASSWORD_VARIABLE = "EOQ_DATABASE_PASSWORD"

_SECRET = re.compile("pass|pwd|secret|token|key|credential|odbc_connect", re.IGNORECASE)
# In seconds. Without these, a connection that dies in silence is waited on for hours.
_PATIENCE = {
    "connect_timeout": "20",
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
}
_FORM = (
    "Write it like postgresql://user@host:5432/database or sqlite:///file.db, and any @ in a "
    "password as %40."
)


def read_database(url: str, table: str, request: Request | None = None) -> SourceReading:
    """Reduce a table or view, named `table` or `schema.table`, inside the database at `url`."""
    sqlalchemy = optional_module("sqlalchemy", "sql")
    from eoq_core.intake.sources.sql_engine import SqlEngine

    request = request or Request()
    address = _address(url)
    place = _place(address)
    try:
        database = sqlalchemy.create_engine(address, poolclass=sqlalchemy.NullPool)
    except (ImportError, ValueError, sqlalchemy.exc.ArgumentError) as error:
        raise InputError(
            f"{place} cannot be opened: {without_secrets(error, _secrets(address))}. "
            "Check the address, and install the database's Python driver."
        ) from None
    try:
        with database.connect() as connection:
            engine = SqlEngine(connection, request.options.time_zone)
            return reduce_table(engine, engine.table(table, place), request)
    except sqlalchemy.exc.SQLAlchemyError as error:
        # The cause is left off, since a driver's error may quote the password.
        cause = without_secrets(getattr(error, "orig", error), _secrets(address))
        lost = getattr(error, "connection_invalidated", False)
        problem = f"The connection to {place} was lost" if lost else f"{place} could not be read"
        raise InputError(
            f"{problem}: {cause}. Nothing was changed. Check the server, the address and your "
            "access, and try again."
        ) from None


def _address(url: str) -> URL:
    from sqlalchemy import make_url
    from sqlalchemy.exc import ArgumentError

    try:
        address = make_url(url)
    except (ArgumentError, ValueError):
        raise InputError(f"The database's address cannot be understood. {_FORM}") from None
    if address.get_backend_name() == "sqlite":
        # Connecting would create the file.
        if not Path(address.database or "").is_file():
            raise InputError(f'There is no SQLite file "{address.database}". Check its path.')
        return address
    # The rest of such a password would be taken for the host, and shown.
    if address.password and url.count("@") > 1 + (address.username or "").count("@"):
        raise InputError(f"The database's address has more than one @. {_FORM}")
    if address.drivername in ("postgres", "postgresql"):
        address = address.set(drivername="postgresql+psycopg")
    if address.drivername in ("mysql", "mariadb") and not find_spec("MySQLdb"):
        optional_module("pymysql", "sql")
        address = address.set(drivername="mysql+pymysql")  # It tells the two apart by itself.
    if address.drivername == "postgresql+psycopg":
        optional_module("psycopg", "sql")
        address = address.set(query={**_PATIENCE, **address.query})
    return address.set(password=address.password or os.environ.get(PASSWORD_VARIABLE))


def _place(address: URL) -> str:
    """The server and database alone: a password may also be among the options."""
    port = f":{address.port}" if address.port else ""
    return f"{address.get_backend_name()}://{address.host or ''}{port}/{address.database or ''}"


def _secrets(address: URL) -> list[str]:
    options = address.normalized_query
    hidden = [value for name in options if _SECRET.search(name) for value in options[name]]
    return [address.password or "", *hidden]
