from templates_forms.schema import Field, Template


def make_field(kind="text", name="entry", **keys):
    return Field(name=name, type=kind, **{"box": (10, 10, 400, 50), **keys})


def make_template(*fields, **keys):
    return Template(name="form", image="blank.png", fields=list(fields), **keys)
