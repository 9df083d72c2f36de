//! Series of numbers in, a chart of grouped bars out, as SVG.

const WIDTH: f64 = 860.0;
const HEIGHT: f64 = 330.0;
/// The edges of the area that holds the bars.
const LEFT: f64 = 44.0;
const RIGHT: f64 = WIDTH - 12.0;
const TOP: f64 = 64.0;
const BOTTOM: f64 = HEIGHT - 30.0;

pub struct Plot {
    /// Of its file, without the extension.
    pub name: &'static str,
    pub title: String,
    pub groups: Vec<String>,
    pub series: Vec<Series>,
}

/// One bar in each group.
pub struct Series {
    /// A configuration.
    pub name: &'static str,
    pub values: Vec<f64>,
}

/// A configuration has one colour in every plot, and more guidance is a darker blue.
fn colour(config: &str) -> &'static str {
    match config {
        "msan" => "#d55e00",
        "none" => "#c6dbef",
        "tl" => "#9ecae1",
        "tl+at" => "#6baed6",
        "opt1" => "#4292c6",
        "opt2" => "#2171b5",
        "all" => "#08306b",
        _ => "#999999",
    }
}

/// The least of 1, 2 and 5 times a power of ten that reaches `most` in six steps.
fn tick_step(most: f64) -> f64 {
    let power = 10f64.powf((most / 6.0).log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power);
    steps.find(|step| 6.0 * step >= most).unwrap_or(10.0 * power)
}

fn text(x: f64, y: f64, anchor: &str, text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{text}</text>\n")
}

fn rectangle([x, y, width, height]: [f64; 4], colour: &str) -> String {
    format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
         fill=\"{colour}\"/>\n"
    )
}

impl Plot {
    pub fn svg(&self) -> String {
        let values = self.series.iter().flat_map(|series| &series.values);
        let most = values.copied().filter(|value| value.is_finite()).fold(1.0, f64::max);
        let step = tick_step(most);
        let ticks = (most / step).ceil() as usize;
        let y_of = |value: f64| BOTTOM - (BOTTOM - TOP) * value / (ticks as f64 * step);

        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {HEIGHT}\" \
             font-family=\"sans-serif\" font-size=\"13\">\n"
        );
        svg += &rectangle([0.0, 0.0, WIDTH, HEIGHT], "white");
        svg += &text(WIDTH / 2.0, 20.0, "middle", &self.title);
        svg += &self.legend();
        for value in (0..=ticks).map(|tick| tick as f64 * step) {
            let digits = usize::from(step < 1.0);
            svg += &rectangle([LEFT, y_of(value), RIGHT - LEFT, 1.0], "#dddddd");
            svg += &text(LEFT - 6.0, y_of(value) + 4.0, "end", &format!("{value:.digits$}"));
        }
        svg + &self.bars(y_of) + "</svg>\n"
    }

    fn legend(&self) -> String {
        const ENTRY: f64 = 76.0;
        let left = (WIDTH - ENTRY * self.series.len() as f64) / 2.0;
        let entry = |(index, series): (usize, &Series)| {
            let x = left + ENTRY * index as f64;
            rectangle([x, 34.0, 12.0, 12.0], colour(series.name))
                + &text(x + 17.0, 45.0, "start", series.name)
        };
        self.series.iter().enumerate().map(entry).collect()
    }

    /// The room of one bar is left on each side of a group.
    fn bars(&self, y_of: impl Fn(f64) -> f64) -> String {
        let group_width = (RIGHT - LEFT) / self.groups.len() as f64;
        let width = group_width / (self.series.len() + 2) as f64;
        let mut svg = String::new();
        for (group, label) in self.groups.iter().enumerate() {
            let left = LEFT + group_width * group as f64;
            for (index, series) in self.series.iter().enumerate() {
                let (x, y) = (left + width * (index + 1) as f64, y_of(series.values[group]));
                svg += &rectangle([x, y, width - 1.0, BOTTOM - y], colour(series.name));
            }
            svg += &text(left + group_width / 2.0, BOTTOM + 19.0, "middle", label);
        }
        svg
    }
}
