#ifdef {{ legs.guard }}
/* The cascade, for {% if f.is_multi() %}{{ legs.channels }} of the channels and {% endif %}a number of frames that is a multiple of {{ legs.tile }}, and not zero.
 * Each part takes the whole block before the next starts, with the operations of the sections above. */
BQG_NEVER_INLINE BQG_PLACED void {{ f.snake }}_stream({{ f.snake }}_state *BQG_RESTRICT s, {{ f.multi("size_t channel, ") }}const float *in, float *out, size_t n)
{
{%- if f.fields.is_empty() %}
    (void)s;{{ f.multi(" (void)channel;") }}
{%- endif %}
{%- for leg in legs.all %}
{%- match leg %}
{%- when LegView::Listed(part) %}
    /* {{ part.about }} */
    {% if part.count > 1 %}for (size_t at = 0; at < {{ part.count * part.at_once }}; at += {{ part.at_once }}) {% endif %}{
{%- for (name, row) in part.rows %}
        const float *{{ name }} = {{ row }};
{%- endfor %}
        float held[] = {
{%- for places in part.state.chunks(4) %}
            {{ places.join(", ") }},
{%- endfor %}
            {{ part.coefficients.join(", ") }},
        };
        BQG_FPU_LOOP(held, in, out, n / {{ part.tile }}, {{ part.tile * f.channels }},
{%- for line in part.lines %}
            {{ line }}
{%- endfor %});
{%- for store in part.stores %}{% if let Some(place) = store %}
        {{ place }} = held[{{ loop.index0 }}];
{%- endif %}{% endfor %}
{%- when LegView::InLanes(leg) %}
{%- include "c/lanes.h" %}
{%- endmatch %}
{%- if !loop.last || leg.repeats() %}
        in = out;
{%- endif %}
    }
{%- endfor %}
}
#endif
