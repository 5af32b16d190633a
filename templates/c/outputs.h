{%- let pass = f.passes[0] -%}
{%- if let Some(glide) = f.glide -%}
{%- let function = glide.functions[0] -%}
{%- let taken = "1" -%}
/* The section below, {{ function.about }}. */
BQG_NEVER_INLINE BQG_PLACED {{ f.snake }}_outputs {{ f.snake }}_glide({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}{{ f.sample }} x)
{
{{ function.code.before }}

{{ function.code.each }}
{{ function.code.after }}
{%- include "c/count_steps.h" %}
    const {{ f.snake }}_outputs y = { {%- for output in f.outputs %}{{ output.snake }}{% if !loop.last %}, {% endif %}{% endfor -%} };
    return y;
}

{% endif -%}
{% for line in pass.about %}{% if loop.first %}/* {% else %}
 * {% endif %}{{ line }}{% endfor %} */
{% if f.is_multi() %}static inline BQG_PLACED{% else %}{{ entry }}{% endif %} {{ f.snake }}_outputs {{ f.snake }}_{% if f.is_multi() %}run{% else %}process{% endif %}({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}{{ f.sample }} x)
{
{%- if let Some(glide) = f.glide %}
    if ({{ glide.gliding }} != 0) {
        return {{ f.snake }}_glide(s, {{ f.multi("channel, ") }}x);
    }
{%- endif %}
    const {{ f.coefficient_type }} *c = {{ pass.coefficients }};
{{ pass.code.before }}

{{ pass.code.each }}
{{ pass.code.after }}
    const {{ f.snake }}_outputs y = { {%- for output in f.outputs %}{{ output.snake }}{% if !loop.last %}, {% endif %}{% endfor -%} };
    return y;
}
{%- if f.is_multi() %}

{{ entry }} void {{ f.snake }}_process_frame({{ f.snake }}_state *s, const {{ f.sample }} *in, {{ f.snake }}_outputs *out)
{
    BQG_KEEP_STORES(s);
    for (size_t channel = 0; channel < {{ f.upper }}_CHANNELS; channel++) {
        out[channel] = {{ f.snake }}_run(s, channel, in[channel]);
    }
}
{%- endif %}

{{ entry }} void {{ f.snake }}_process_block({{ f.snake }}_state *BQG_RESTRICT s, const {{ f.sample }} *in, {{ f.snake }}_outputs *out, size_t n)
{
    BQG_KEEP_STORES(s);
    for (size_t i = 0; i < n; i++) {
{%- if f.is_multi() %}
        {{ f.snake }}_process_frame(s, in + i{{ f.stride }}, out + i{{ f.stride }});
{%- else %}
        out[i] = {{ f.snake }}_process(s, in[i]);
{%- endif %}
    }
}
