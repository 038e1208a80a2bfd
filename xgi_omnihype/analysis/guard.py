"""The check that every measure starts with."""

from ..model import Model


def require_model(model: object) -> None:
    """Refuse anything but a model. XGI's functions take the hypergraph first, and these do not."""
    if not isinstance(model, Model):
        raise TypeError(
            f"The first argument must be a model, such as fit returns, not {type(model).__name__}."
        )
