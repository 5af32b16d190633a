{%- for table in f.tune.tables %}

/* {{ table.about }} */
static BQG_STORED const {{ f.work }} {{ f.snake }}_table{{ table.number }}[{{ table.rows }}][{{ table.columns }}] = {
{{ table.text }}
};
{%- endfor %}
{%- for routine in f.tune.routines %}

/* {{ routine.about }} */
{% if routine.is_shared %}BQG_NEVER_INLINE{% else %}static inline{% endif %} BQG_PLACED {{ routine.output.unwrap_or("void") }} {{ f.snake }}_{{ routine.name }}(
{%- if routine.output.is_none() %}{{ f.snake }}_state *s{% if routine.sections > 1 %}, size_t at{% endif %}{% if routine.input.is_some() %}, {% endif %}{% endif %}
{%- if let Some((name, ty)) = routine.input %}{{ ty }} {{ name }}{% endif %})
{
{%- if routine.sections > 1 %}
    BQG_KEEP_STORES(s);
{%- endif %}
{%- if let Some(coefficients) = routine.coefficients %}
    const {{ f.coefficient_type }} *c = {{ coefficients }};
{%- endif %}
{{ routine.code.each }}
}
{%- endfor %}
{%- for setter in f.tune.setters %}

{{ entry }} void {{ f.snake }}_set_{{ setter.name }}({{ f.snake }}_state *s, {% if setter.count.is_some() %}size_t index, {% endif %}{{ setter.request }} {{ setter.unit }})
{
{%- if !setter.code.reads_input %}
    (void){{ setter.unit }};
{%- endif %}
{{ setter.code.each }}
}
{%- endfor %}
{%- if let Some(select) = f.select %}

{{ entry }} void {{ f.snake }}_select({{ f.snake }}_state *s, {{ f.snake }}_preset preset)
{
{%- if !f.tune.routines.is_empty() %}
    BQG_KEEP_STORES(s);
{%- endif %}
{{ select.each }}
}
{%- endif %}
