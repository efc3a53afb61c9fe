"""The database's tables, one module a subject. A change needs a migration in `migrations/versions`."""

import importlib
import pkgutil

from store.tables.base import Base, JobKind, Role, now
from store.tables.batches import Batch, File, Page
from store.tables.forms import Backlog, FieldValue, Form, Sample
from store.tables.jobs import Garbage, Job
from store.tables.models import Model, Tuning
from store.tables.people import AuditEntry, Credential, Person, SignInFailure
from store.tables.templates import TemplateFile, TemplateVersion

__all__ = [
    "AuditEntry",
    "Backlog",
    "Base",
    "Batch",
    "Credential",
    "FieldValue",
    "File",
    "Form",
    "Garbage",
    "Job",
    "JobKind",
    "Model",
    "Page",
    "Person",
    "Role",
    "Sample",
    "SignInFailure",
    "TemplateFile",
    "TemplateVersion",
    "Tuning",
    "now",
]

# `Base.metadata` knows only the tables whose modules were imported.
for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")
