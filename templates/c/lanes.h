{%- let width = legs.channels %}
{%- let lag = leg.at_once - 1 %}
{%- let has_at = !leg.places.is_empty() %}
    /* In lanes: {{ leg.title }}.{% if lag > 0 %} Each is a frame behind the one before. So each of the first
     * {{ leg.at_once }} phases starts a section, and each of the last {{ leg.at_once }} ends one. The middle phase has most frames.{% endif %} */
    {% if has_at %}for (size_t first = {{ leg.places.start }}; first < {{ leg.places.end }}; first += {{ leg.at_once }}) {% endif %}{
        bqg_lanes v = bqg_op_all_lanes(0.0f){% for name in leg.names %}, {{ name }} = v{% endfor %};
        size_t frame = 0;
{%- if !leg.coefficients.is_empty() %}
        BQG_UNROLL
        for (size_t lane = 0; lane < 4; lane++) {
{%- if has_at %}
            const size_t at = first{% if lag > 0 %} + lane / {{ width }} % {{ leg.at_once }}{% endif %};
{%- endif %}
            const float *c = {{ leg.row }};
{{ leg.coefficients.replace("                ", "            ") }}
        }
{%- endif %}
        BQG_UNROLL
        for (size_t phase = 0; phase < {{ 2 * lag + 1 }}; phase++) {
            const size_t end = phase == {{ lag }} ? n : frame + 1;
            const bool takes = phase < {{ leg.at_once }}, gives = {% if lag > 0 %}phase >= {{ lag }}{% else %}true{% endif %};
{%- if !leg.loads.is_empty() %}
            if (takes) {
                BQG_UNROLL
                for (size_t i = 0; i < {{ width }}; i++) {
                    const size_t lane = phase * {{ width }} + i{% if has_at %}, at = first + phase{% endif %};
{{ leg.loads|indent(4, true) }}
                }
            }
{%- endif %}
{#- GCC 12 misjudges how far a test for no frames would have to branch. #}
            BQG_UNROLL_FRAMES
            do {
                v = bqg_op_enter_lanes(v, in + (takes ? frame : 0){{ f.stride }}, {{ width }});
{{ leg.each }}
                if (gives) {
                    bqg_op_leave_lanes(out + {% if lag > 0 %}(frame - {{ lag }}){% else %}frame{% endif %}{{ f.stride }}, v, {{ lag * width }}, {{ width }});
                }
            } while (++frame != end);
{%- if !leg.stores.is_empty() %}
{%- let ending = leg.ending() %}
            if (gives) {
                BQG_UNROLL
                for (size_t i = 0; i < {{ width }}; i++) {
                    const size_t lane = {{ ending }} * {{ width }} + i{% if has_at %}, at = first + {{ ending }}{% endif %};
{{ leg.stores|indent(4, true) }}
{%- if let Some((place, stores)) = leg.last_stores %}
                    if (at == {{ place }}) {
{{ stores|indent(8, true) }}
                    }
{%- endif %}
                }
            }
{%- endif %}
        }
