"""The losses. `recipes.LOSSES` names them; `base.Loss` is what a new one implements."""
