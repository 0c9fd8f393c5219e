"""What the estimators take from scikit-learn, or else how to install it."""

try:
    from sklearn.base import (
        BaseEstimator,
        ClassifierMixin,
        ClassNamePrefixFeaturesOutMixin,
        TransformerMixin,
    )
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, column_or_1d
except ImportError as error:
    raise ImportError(
        f"elephant_metricspace.learn needs scikit-learn, which cannot be imported ({error}). "
        "Install it with `pip install scikit-learn`, or with the extra "
        '"elephant-metricspace[learn]".'
    ) from error

__all__ = [
    "BaseEstimator",
    "ClassNamePrefixFeaturesOutMixin",
    "ClassifierMixin",
    "TransformerMixin",
    "check_classification_targets",
    "check_is_fitted",
    "column_or_1d",
]
