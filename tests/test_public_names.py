"""What a user of the library finds with `dir` and `help`."""

import inspect

import netdb


def public():
    """Each public function and class by name, with the methods and properties that netdb gives the classes."""
    for name in netdb.__all__:
        found = getattr(netdb, name)
        if inspect.isfunction(found) or inspect.isclass(found):
            yield name, found
        for own, member in vars(found).items() if inspect.isclass(found) else ():
            function = member.fget if isinstance(member, property) else member
            if inspect.isfunction(function) and not own.startswith("_"):
                yield f"{name}.{own}", function


def test_every_public_name_is_described():
    # A dataclass with no docstring is given its signature for one.
    assert [name for name, found in public() if not found.__doc__ or found.__doc__.startswith(f"{name}(")] == []


def test_every_public_function_is_typed():
    def untyped(function):
        signature = inspect.signature(function)
        types = [each.annotation for each in signature.parameters.values() if each.name != "self"]
        return signature.empty in [*types, signature.return_annotation]

    assert [name for name, found in public() if inspect.isfunction(found) and untyped(found)] == []
