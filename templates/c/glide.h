{%- let taken = "(uint32_t)n" %}
{%- let most = f.c_chunk() %}
{%- for function in glide.functions %}

/* `{{ f.snake }}_{{ function.of }}`, {{ function.about }}. */
BQG_LOCAL void {{ f.snake }}_{{ function.name }}({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}{% if function.count > 1 %}size_t at, {% endif %}{{ glide.carried }} *v, size_t n{% if function.left.is_some() %}, size_t tile{% endif %})
{
{%- if f.is_multi() && function.left.is_none() && function.code.after.is_empty() %}
    (void)channel;
{%- endif %}
{%- if function.code.reads_coefficients %}
    const {{ f.coefficient_type }} *c = {{ function.coefficients }};
{%- endif %}
{{ function.code.before }}
{%- if function.left.is_some() %}
    for (const {{ glide.carried }} *end = v + n; v != end; v += tile) {
        BQG_UNROLL
        for (size_t i = 0; i < tile; i++) {
{{ function.code.each|indent(4, true) }}
{%- if glide.carried == "float" %}
            BQG_FINISH(v[i], tile);
{%- endif %}
        }
    }
{%- else %}
    for (size_t i = 0; i < n; i++) {
{{ function.code.each }}
    }
{%- endif %}
{%- if !function.code.after.is_empty() %}
{{ function.code.after }}
{%- endif %}
{%- if !function.last_stores.is_empty() %}
    if (at == {{ function.count - 1 }}) {
{{ function.last_stores }}
    }
{%- endif %}
{%- include "c/count_steps.h" %}
}
{%- endfor %}

/* The cascade while it glides, for {% if f.is_multi() %}one channel of one frame{% else %}one sample{% endif %} or a full buffer. Small code also runs it at rest. */
BQG_LOCAL void {{ f.snake }}_glide({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}const {{ f.sample }} *in, {{ f.sample }} *out, size_t n)
{
    {{ glide.carried }} v[{{ most }}];
    size_t moving;
    BQG_KEEP_STORES(s);
    BQG_UNROLL
    for (size_t i = 0; i < n; i++) {
        /* cppcheck-suppress objectIndex ; a lone sample comes with an n of one */
        v[i] = in[i{{ f.stride }}];
    }
{%- for step in glide.steps %}
{%- let pad = "    ".repeat(usize::from(step.count > 1)) %}
{%- let channel = f.multi("channel, ") %}
{%- if step.count > 1 %}
    for (size_t at = 0; at < {{ step.count }}; at++) {
{%- endif %}
{%- if let Some((name, at, left)) = step.gliding %}
    {{ pad }}moving = {{ left }} < n ? (size_t){{ left }} : n;
{%- if glide.tile > 1 %}
    {{ pad }}if ({% if f.may_have_8_bits() %}!BQG_AVR && {% endif %}n > 1 && moving == n) {
    {{ pad }}    {{ f.snake }}_{{ name }}(s, {{ channel }}{{ at }}v, n, {{ f.c_gliding_tile(glide) }});
    {{ pad }}} else if (moving > 0) {
{%- else %}
    {{ pad }}if (moving > 0) {
{%- endif %}
    {{ pad }}    {{ f.snake }}_{{ name }}(s, {{ channel }}{{ at }}v, moving, 1);
    {{ pad }}}
    {{ pad }}if (moving < n) {
    {{ pad }}    {{ f.snake }}_{{ step.resting.0 }}(s, {{ channel }}{{ step.resting.1 }}v + moving, n - moving);
    {{ pad }}}
{%- else %}
    {{ pad }}{{ f.snake }}_{{ step.resting.0 }}(s, {{ channel }}{{ step.resting.1 }}v, n);
{%- endif %}
{%- if step.count > 1 %}
    }
{%- endif %}
{%- endfor %}
    BQG_UNROLL
    for (size_t i = 0; i < n; i++) {
        /* cppcheck-suppress objectIndex */
        out[i{{ f.stride }}] = {% if glide.carried != f.sample %}({{ f.sample }}){% endif %}v[i];
    }
{%- if glide.has_own_count %}
{%- if f.is_multi() %}
    if (channel == {{ f.upper }}_CHANNELS - 1) {
        {{ glide.gliding }} -= {{ glide.gliding }} < n ? {{ glide.gliding }} : (uint32_t)n;
    }
{%- else %}
    {{ glide.gliding }} -= {{ glide.gliding }} < n ? {{ glide.gliding }} : (uint32_t)n;
{%- endif %}
{%- endif %}
}
{%- if f.is_tiled %}

/* These are not inlined, so that they take no registers from a filter at rest. */
{%- if f.is_multi() %}
BQG_NEVER_INLINE BQG_PLACED void {{ f.snake }}_glide_frame({{ f.snake }}_state *s, const {{ f.sample }} *in, {{ f.sample }} *out)
{
    for (size_t channel = 0; channel < {{ f.upper }}_CHANNELS; channel++) {
        {{ f.snake }}_glide(s, channel, in + channel, out + channel, 1);
    }
}
{%- else %}
BQG_NEVER_INLINE BQG_PLACED {{ f.sample }} {{ f.snake }}_glide_sample({{ f.snake }}_state *s, {{ f.sample }} x)
{
    {{ f.snake }}_glide(s, &x, &x, 1);
    return x;
}
{%- endif %}

BQG_NEVER_INLINE BQG_PLACED void {{ f.snake }}_glide_block({{ f.snake }}_state *BQG_RESTRICT s, const {{ f.sample }} *in, {{ f.sample }} *out, size_t n)
{
    for (; n % {{ most }} != 0; n--, {% if f.is_multi() %}in += {{ f.upper }}_CHANNELS, out += {{ f.upper }}_CHANNELS{% else %}in++, out++{% endif %}) {
{%- if f.is_multi() %}
        {{ f.snake }}_glide_frame(s, in, out);
{%- else %}
        *out = {{ f.snake }}_glide_sample(s, *in);
{%- endif %}
    }
    for (; n > 0; n -= {{ most }}) {
{%- if f.is_multi() %}
        for (size_t channel = 0; channel < {{ f.upper }}_CHANNELS; channel++) {
            {{ f.snake }}_glide(s, channel, in + channel, out + channel, {{ most }});
        }
{%- else %}
        {{ f.snake }}_glide(s, in, out, {{ most }});
{%- endif %}
        in += {{ most }}{{ f.stride }};
        out += {{ most }}{{ f.stride }};
    }
}
{%- endif %}
