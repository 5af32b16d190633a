/* All sections, on n {% if f.is_multi() %}frames{% else %}samples{% endif %}, `tile` of which are unrolled. n is a multiple of `tile`, and not zero. */
BQG_LOCAL void {{ f.snake }}_run({{ f.snake }}_state *s, {{ f.multi("size_t channel, ") }}const {{ f.sample }} *in, {{ f.sample }} *out, size_t n, size_t tile)
{
{%- if f.loops_over_sections() %}
{%- if f.unrolls_sections %}
#if !BQG_UNROLLS
{%- endif %}
    BQG_KEEP_STORES(s);
{%- if f.unrolls_sections %}
#endif
{%- endif %}
{%- endif %}
{%- if f.sweeps %}
{%- for pass in f.passes %}
{%- if pass.count > 1 %}
{%- if f.unrolls_sections %}
    BQG_UNROLL
{%- endif %}
    for (size_t at = 0; at < {{ pass.count }}; at++) {
        {{ f.snake }}_{{ pass.name }}(s, {{ f.multi("channel, ") }}at, out, out, n, tile);
    }
{%- else %}
    {{ f.snake }}_{{ pass.name }}(s, {{ f.multi("channel, ") }}{% if loop.first %}in{% else %}out{% endif %}, out, n, tile);
{%- endif %}
{%- endfor %}
{%- else %}
    {{ f.tiles() }}
        {{ f.passed }} v[{{ tile }}];
        BQG_UNROLL
        for (size_t i = 0; i < tile; i++) {
            /* cppcheck-suppress objectIndex ; a lone sample comes with a tile of one */
            v[i] = in[i{{ f.stride }}];
        }
{%- for pass in f.passes %}
{%- if pass.count > 1 %}
{%- if f.unrolls_sections %}
        BQG_UNROLL
{%- endif %}
        for (size_t at = 0; at < {{ pass.count }}; at++) {
            {{ f.snake }}_{{ pass.name }}(s, {{ f.multi("channel, ") }}at, v, tile);
        }
{%- else %}
        {{ f.snake }}_{{ pass.name }}(s, {{ f.multi("channel, ") }}v, tile);
{%- endif %}
{%- endfor %}
{%- if f.sample == "float" && !f.is_multi() && f.legs.is_none() %}
        bqg_op_store_f32(out, v, tile);
{%- else %}
        BQG_UNROLL
        for (size_t i = 0; i < tile; i++) {
            /* cppcheck-suppress objectIndex */
            out[i{{ f.stride }}] = {% if f.passed != f.sample %}({{ f.sample }}){% endif %}v[i];
        }
{%- endif %}
        if (in == last) {
            break;
        }
    }
{%- endif %}
}
