"""Why a model is down."""
