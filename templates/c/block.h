{%- macro tiles(f, step, size, frame) -%}
{%- if f.is_multi() %}
    const size_t tiled = n / {{ size }} * {{ size }}{{ frame }};
    for (size_t channel = 0; channel < {{ f.upper }}_CHANNELS; channel++) {
        const {{ f.sample }} *from = in;
        for ({{ f.sample }} *to = out; to != out + tiled; to += {{ size }}{{ frame }}) {
            {{ f.snake }}_{{ step }}(s, channel, from + channel, to + channel{% if step == "run" %}, {{ size }}{% endif %});
            from += {{ size }}{{ frame }};
        }
    }
    in += tiled;
    out += tiled;
{%- else %}
    for (const {{ f.sample }} *end = in + n / {{ size }} * {{ size }}; in != end; in += {{ size }}, out += {{ size }}) {
        {{ f.snake }}_{{ step }}(s, in, out{% if step == "run" %}, {{ size }}{% endif %});
    }
{%- endif %}
    n %= {{ size }};
{%- endmacro -%}

/* Filters n {% if f.is_multi() %}frames{% else %}samples{% endif %}. `in` may equal `out`; they must not otherwise overlap. */
static inline void {{ f.snake }}_process_block({{ f.snake }}_state *BQG_RESTRICT s, const {{ f.sample }} *in, {{ f.sample }} *out, size_t n)
{
{%- if f.pairs.is_empty() %}
#if BQG_UNROLLS
{%- else %}
#ifdef BQG_PAIRS
    const size_t tile = {{ f.pair_tile }};
{%- call tiles(f, "run_pairs", "tile", frame) %}{% endcall %}
#elif BQG_UNROLLS
{%- endif %}
    const size_t tile = {{ tile }};
{%- call tiles(f, "run", "tile", frame) %}{% endcall %}
#endif
    for (size_t i = 0; i < n; i++) {
{%- if f.is_multi() %}
        {{ f.snake }}_process_frame(s, in + i{{ frame }}, out + i{{ frame }});
{%- else %}
        out[i] = {{ f.snake }}_process(s, in[i]);
{%- endif %}
    }
}
