//! Specs and the files that they give.

use crate::command::Folder;
use crate::support::*;

fn attribute_values<'a>(svg: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    svg.split(name).skip(1).filter_map(|rest| rest.strip_prefix("=\"")?.split('"').next())
}

#[test]
fn figure_3_is_fit_for_a_column_in_each_format() {
    let folder = Folder::new();
    let points = folder.csv("figure figure3 --plot a.svg --plot a.pdf --plot a.png");
    let cusp = points.iter().find(|row| row.text("series") == "Cusp").unwrap();
    assert_close(cusp.number("load"), 1.080_985_277_945_566_7, 1e-11);
    let svg = folder.read("a.svg");
    assert!(svg.contains("width=\"3.50in\"") && svg.contains("viewBox=\"0 0 252.00 "));
    assert!(attribute_values(&svg, "font-size").all(|size| size.parse::<f64>().unwrap() >= 8.0));
    for label in ["(a)", "(b)", "(c)", "(d)", "(e)", "Region A", "Region B", "* = 1.5086", "AT line"] {
        assert!(svg.contains(&format!("{label}</text>")), "{label}");
    }
    let pdf = folder.read("a.pdf");
    assert!(pdf.contains("/MediaBox [0 0 252 ") && pdf.contains("/FontFile2") && !pdf.contains("/Subtype /Image"));
    assert_eq!(std::fs::read(folder.path("a.png")).unwrap()[16..20], 1050u32.to_be_bytes());
}

#[test]
fn curves_meet_at_their_folds() {
    let points =
        Folder::new().write("a.toml", "x_range = [4, 8]\n[ber]\nload = 1.25\ntheory = \"lml\"").csv("figure a.toml");
    let unstable: Vec<_> = points.iter().filter(|row| row.text("series").ends_with("unstable")).collect();
    // The chapter puts spinodal 2 at 6.73 dB.
    assert!((unstable[unstable.len() - 1].number("ebn0_db") - 6.73).abs() < 0.005);
    for end in [unstable[0], unstable[unstable.len() - 1]] {
        let joins = |row: &Row| {
            row.text("series") == "LML-1"
                && row.text("ebn0_db") == end.text("ebn0_db")
                && (row.number("ber") / end.number("ber") - 1.0).abs() < 1e-3
        };
        assert!(points.iter().any(joins));
    }
}

#[test]
fn a_curve_and_its_simulation_each_have_a_name_in_the_legend() {
    let folder = Folder::new();
    folder.text("validate --bits 64 --load 0.5 --ebn0 2,4 --detector mmse --frames 20 --plot both.svg");
    assert!([">MMSE<", ">MMSE, measured<"].iter().all(|name| folder.read("both.svg").contains(name)));
}

#[test]
fn every_built_in_spec_is_valid_and_the_quick_ones_draw() {
    let folder = Folder::new();
    folder.write("empty.store", "");
    for figure in folder.csv("figure --list") {
        let (name, spec) = (figure.text("name"), folder.text(&format!("figure {} --print-spec", figure.text("name"))));
        if ["[gml_share]", "[design]"].iter().any(|slow| spec.contains(slow)) {
            folder.write("small.toml", spec.replace("frames = 2000", "frames = 4").replace("0:2.5:40", "0:10:20"));
            folder.text(&format!("figure small.toml --plot {name}.svg"));
        } else {
            let store = if spec.contains("\nstore = ") { "" } else { "--store empty.store" };
            assert!(!(folder.notes(&format!("figure {name} {store}")).contains("lacks frames")), "{name}");
        }
        assert!(folder.read(&format!("{name}.svg")).ends_with("</svg>\n"), "{name}");
    }
}

#[test]
fn a_fault_in_a_spec_names_its_line() {
    let folder = Folder::new();
    for (spec, cause) in [
        ("title = \"x\"\n\n[ber]\nlaod = 1", "line 4: unknown field `laod`"),
        ("[[simulation]]\nbits = 8\ndetector = [\"slas\", \"lsas\"]", "line 3: unknown detector 'lsas'"),
        ("[ber]\nload = 1\nebn0 = \"9:1:2\"", "line 3: the sweep '9:1:2' runs backward"),
        ("\nx_range = [2, 1]\n[phase]", "line 2: a range is [low, high]"),
        ("width = 0\n[phase]", "line 1: the width"),
        ("y_range = [0, 1]\n[ber]\nload = 1", "must be above zero"),
        ("[phase]\n[neuron]", "one of the tables"),
    ] {
        folder.write("a.toml", spec).assert_refuses("figure a.toml", cause);
    }
    assert_eq!(folder.files(), ["a.toml"]);
    let utf16: Vec<u8> =
        "\u{feff}title = \"Größe\"\r\n[neuron]\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.write("a.toml", utf16).text("figure a.toml");
    assert!(folder.read("a.svg").contains(">Größe<"));
}
