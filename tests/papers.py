"""The papers' closed forms, as (template, model, measure, formula) in Sojourn's rate syntax."""

_N = "(α1α2α3α4(μ+λ) + μα4(α1α2β3 + α1α3β2 + α2α3β1))"
_DOWN = "μ(α1α2β3β4 + α1α3β2β4 + α1α4β2β3 + α2α3β1β4 + α2α4β1β3 + α3α4β1β2)"
_UP = "(α1²α2² + α1²α2β2 + α1α2²β1)"
_S, _X, _B = "(α1²β2² + α2²β1²)", "(α1α2β1β2)", "(β1+β2)"

GRIDA_43 = "(ρ⁸+6ρ⁷+36ρ⁶)/(ρ⁸+6ρ⁷+36ρ⁶+216ρ⁵+1080ρ⁴+4320ρ³+12960ρ²+25920ρ+25920)"
GRIDA_47 = GRIDA_43.replace("216ρ⁵+1080ρ⁴+", "")

FORMULAS = [
    ("grida-cold-standby", "1-out-of-2", "availability", "(ρ²+ρ)/(ρ²+ρ+1)"),
    ("grida-cold-standby", "3-out-of-4", "availability", "(ρ⁴+3ρ³)/(ρ⁴+3ρ³+9ρ²+18ρ+18)"),
    ("grida-cold-standby", "6-out-of-8", "availability", GRIDA_43),
    ("hindi-power-supply", "Identical sources", "availability", "(ρ⁴+2ρ³+2ρ²+ρ)/(ρ⁴+2ρ³+2ρ²+2ρ+1)"),
    ("hindi-power-supply", "Identical sources", "availability", "ρ(ρ²+ρ+1)/((ρ+1)(ρ²+1))"),
    ("yusuf-preventive-maintenance", "With maintenance", "availability", f"{_N}/({_N} + {_DOWN})"),
    ("yusuf-supporting-units", "System I", "availability", f"({_UP}+{_X})/({_UP}+{_X}+{_S}+α1β1β2²+α2β1²β2)"),
    ("yusuf-supporting-units", "System II", "availability", f"{_UP}/({_UP}+{_S}+2{_X})"),
    (
        "yusuf-supporting-units", "System II", "mttf",
        f"((α1+{_B})(α2+{_B}) + β2(α1+{_B}) + β1(α2+{_B})) / ({_B}³ + {_B}(α1β2+α2β1))",
    ),
]  # fmt: skip
