{%- macro head(f, pass, code, is_packed) -%}
BQG_LOCAL void {{ f.snake }}_{{ pass.name }}({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}{% if pass.count > 1 %}size_t at, {% endif -%}
{% if f.sweeps %}const {{ f.sample }} *in, {{ f.sample }} *out, size_t n{% else %}{{ f.passed }} *v{% endif %}, size_t tile)
{
{%- if f.is_multi() && code.after.is_empty() && !pass.is_lone %}
    (void)channel;
{%- endif %}
{%- if code.reads_coefficients %}
    const {{ f.coefficient_type }} *c = {{ pass.coefficients }};
{%- if *f.tile[0] > 8 %}
    BQG_FENCE(c);
{%- endif %}
{%- endif %}
{%- if let Some(sweep) = pass.sweep16 %}{% if !is_packed %}
#ifdef BQG_SWEEP
    if (tile > 1) {
        BQG_SWEEP(c, &s->delay{{ f.multi("[channel]") }}[{{ sweep.past }}], in, out, n, {{ f.channels }}, {{ sweep.constants }});
        return;
    }
#endif
{%- endif %}{% endif %}
{%- if !pass.is_lone %}
{{ code.before }}
{%- endif %}
{%- endmacro -%}

{% for line in pass.about %}{% if loop.first %}/* {% else %}
 * {% endif %}{{ line }}{% endfor %} */
{%- if pass.pairs.is_some() %}
#ifndef BQG_PACKS
{%- endif %}
{% call head(f, pass, pass.code, false) %}{% endcall %}
{%- if pass.is_lone %}
    /* What is left is a single sample. */
    (void)n;
    (void)tile;
{{ pass.code.each.replace("        ", "    ") }}
{%- else if f.sweeps %}

    {{ f.tiles() }}
{%- if pass.doublings.is_some() %}
        /* Each output is doubled up to full scale during the next sample. */
        int32_t held = 0;
{%- endif %}
        BQG_UNROLL
        for (size_t i = 0; i < tile; i++) {
{{ pass.code.each }}
        }
{%- if let Some(doublings) = pass.doublings %}
        out[(tile - 1){{ f.stride }}] = bqg_op_grow(held, {{ doublings }});
{%- endif %}
        if (in == last) {
            break;
        }
    }
{%- else %}

    BQG_UNROLL
    for (size_t i = 0; i < tile; i++) {
{{ pass.code.each }}
{%- if *f.tile[0] > 8 && f.passed == "float" %}
        BQG_FINISH(v[i], tile);
{%- endif %}
    }
{%- endif %}
{%- if !pass.is_lone %}
{{ pass.code.after }}
{%- endif %}
{%- if !pass.last_stores.is_empty() %}
    if (at == {{ pass.count - 1 }}) {
{{ pass.last_stores }}
    }
{%- endif %}
}
{%- if let Some(pairs) = pass.pairs %}
#else
/* The same sums, two samples at a time: x0 and the next, xn. `a_b` has a in its low half. */
{% call head(f, pass, pairs, true) %}{% endcall %}

    if (tile == 1) {
{{ pairs.lone }}
    } else {
{%- if f.target.core().is_some() && !f.is_multi() %}
        const int16_t *const end = in + n;
        do {
            int32_t v[4];
            BQG_UNROLL
            for (size_t i = 0; i < tile / 2; i++) {
                if (i % 2 == 0) {
                    in = bqg_op_take_pairs(v + i, in, tile > 2);
                }
{{ pairs.each }}
                out = bqg_op_put_pair(out, v[i]);
            }
        } while (in != end);
{%- else %}
        {{ f.tiles() }}
            int32_t v[4];
            bqg_op_load_pairs(v, in, tile / 2, {{ f.channels }});
            BQG_UNROLL
            for (size_t i = 0; i < tile / 2; i++) {
{{ pairs.each }}
            }
{%- if !f.is_multi() %}
            bqg_op_store_pairs(out, v, tile / 2);
{%- endif %}
            if (in == last) {
                break;
            }
        }
{%- endif %}
    }
{{ pairs.after }}
}
#endif
{%- endif %}
