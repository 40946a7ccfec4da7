//! The readers on files as people save them. tests/data/README.md says where the binary ones come from.

use super::*;
use crate::{Channel, Load, Modulation};
use rand::{RngExt, SeedableRng};

const EBN0S: [f64; 4] = [2.0, 4.0, 6.0, 8.0];

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/files").join(name)).unwrap()
}

fn document(bytes: impl Into<Vec<u8>>) -> Document {
    Document { bytes: bytes.into(), ..Document::default() }
}

/// (Eb/N0, BER, whether there is an interval) of each point.
fn points(document: &Document, columns: Option<&str>) -> Result<Vec<(f64, f64, bool)>> {
    let curves = read_curves(
        document,
        &CurveOptions { load: Some(Load::new(0.5)?), columns, ..CurveOptions::default() },
        &mut Vec::new(),
    )?;
    Ok(curves
        .iter()
        .flat_map(|curve| &curve.points)
        .map(|point| (point.ebn0.db(), point.ber, point.interval.is_some()))
        .collect())
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, cause: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(cause), "'{message}' does not say '{cause}'");
}

const RATES: [&str; 19] = [
    "ebn0,ber\n-1.5,0.041\n3,2.5e-4\n",
    "\u{feff}Eb/N0 (dB);Bit Error Rate\r\n-1,5;0,041\r\n\r\n;\r\n3;2,5E-04\r\n",
    "Run 7, second try\n\nBER\tEbNo\r4.1%\t−1.5\r0.025 %\t3 dB\r",
    "sep=;\nEbN0_dB;BER [%];\n-1,5;4,1;\n3;0,025;\n",
    "# made by savetxt\n# EbN0 BER\n-1.5e+00 4.1e-02 # first\n 3.0D+00   2.5D-04\n",
    "% no header\n-1.5 0.041\n3 0.00025",
    "Eb/N0 (dB)   BER\n-1.5 0.041\n3 0.00025",
    "Eb/N0,BER\ndB,\n\"-1,5\",\"0,041\"\nEb/N0,BER\n3,\"0,00025\"\n",
    ",ebn0,sim_ber,run\n0,-1.5,0.041,\"a, b\"\n1,3,0.00025,c\n2,5,,d\n",
    "date,2026\nebn0,ber\n-1.5,0.041\n3,0.00025\n7,NaN\n",
    "| Eb/N0 | BER |\n|---|---|\n| -1.5 | 0.041 |\n| 3 | 0.00025 |\n",
    "Eb/N0 in dB BER FER\n-1.5 0.041 1\n3 0.00025 0.1",
    "Eb/N0 (dB) Bit Error Rate\n-1.5 0.041\n3 0.00025",
    r#"{"title":"NaN \" NaN","EbN0":[-1.5,3,Infinity],"BER":[0.041,0.00025,NaN]}"#,
    r#"[{"ebn0": -1.5, "ber": 0.041}, {"ber": 2.5e-4, "ebn0": 3}]"#,
    r#"{"title": "x", "EbN0": [-1.5, 3], "BER": [0.041, 0.00025]}"#,
    r#"{"columns": ["ebn0", "ber"], "index": [0, 1], "data": [[-1.5, 0.041], [3, 0.00025]]}"#,
    r#"{"ebn0": {"0": -1.5, "1": 3}, "ber": {"0": 0.041, "1": 0.00025}}"#,
    "{\"ebn0\": -1.5, \"ber\": 0.041}\n{\"ebn0\": 3, \"ber\": 0.00025}\n",
];

const AFF3CT: &str = "[metadata]\ncommand=sim -m 0 -M 9 -K 100\n\n[trace]\n#    ** Info. bits (K) = 100\n#    ** Bits per symbol = 2\n\
    # ------|-------||--------|--------|--------|---------\n#  Es/N0 | Eb/N0 ||  FRA |  BE |  FE |  BER\n#  (dB) | (dB) ||  |  |  |\n\
     3.01 | 0.00 ||  200 | 1570 | 200 | 7.85e-02\n 12.01 | 9.00 || 1.2e+05 | 403 | 400 | 3.27e-05 x\n# End of the simulation.\n";

#[test]
fn every_way_to_save_a_curve_gives_the_same_points() {
    let legacy = b"Me\xdfreihe\nEb/N0;BER\n-1,5;0,041\n3;0,00025\n\x1a".to_vec();
    let utf16 = [u16::to_le_bytes, u16::to_be_bytes]
        .map(|order| [0, 1].map(|i| RATES[i].encode_utf16().flat_map(order).collect::<Vec<_>>()));
    for bytes in RATES.map(Vec::from).into_iter().chain([legacy]).chain(utf16.concat()) {
        let found = points(&document(bytes.clone()), None)
            .unwrap_or_else(|error| panic!("{error}: {}", String::from_utf8_lossy(&bytes)));
        assert!(found.len() == 2 && found[0].0 == -1.5 && (found[0].1 - 0.041).abs() < 1e-17, "{found:?}");
        assert_eq!(found[1], (3.0, 2.5e-4, false));
    }
}

#[test]
fn binary_files_give_the_points_of_the_text_file() {
    let counts = points(&document(sample("counts.csv")), None).unwrap();
    assert!(counts.iter().map(|point| point.0).eq(EBN0S) && counts.iter().all(|point| point.2));
    for name in ["curve.npy", "curve-rows.npy", "curve.mat"] {
        assert!(
            points(&document(sample(name)), None)
                .unwrap()
                .into_iter()
                .eq(counts.iter().map(|point| (point.0, point.1, false))),
            "{name}"
        );
    }
}

#[test]
fn counts_may_have_thousands_marks_and_frames() {
    for text in [
        "ebn0;errors;bits\n3;1.500;2.000.000",
        "ebn0,errors,bits\n3,\"1,500\",\"2,000,000\"",
        "ebn0\terrors\tbits\n3\t1 500\t2 000 000",
        "ebn0,errors,frames,frame_bits\n3,1500,1000,2000",
        "ebn0,ber,errors,frames,bits\n3,7.5e-4,1500,1000,2000",
        "3 1500 2e6",
    ] {
        assert_eq!(points(&document(text), None).unwrap(), [(3.0, 7.5e-4, true)], "{text}");
    }
    let found = points(&document(AFF3CT), None).unwrap();
    assert!(found[0] == (0.0, 0.0785, true) && found[1].0 == 9.0 && (found[1].1 / 3.27e-5 - 1.0).abs() < 1e-12);
}

#[test]
fn what_is_ambiguous_names_the_flag_that_settles_it() {
    for (text, cause) in [
        ("ebn0;errors;bits\n3;1,500;900,000", "--decimal"),
        ("ebn0,ber_zf,ber_mmse\n3,0.1,0.05", "--columns ber=2"),
        ("x,y\n3,0.1", "--columns"),
        ("3 0.1 0.2", "--columns"),
        ("ebn0,errors,frames,bits\n3,15,10,200", "frame_bits=bits"),
        ("ebn0,ber,errors,bits\n3,0.5,15,200", "does not match"),
        ("ebn0,ber\n3,0,1", "line 2"),
        ("ebn0,ber\n3,0.1\n\n4,0.o5", "line 4: '0.o5' in column 2 is not a number"),
        ("ebn0,ber\n#DIV/0!,0.1\n4,0.05", "line 2: '#DIV/0!'"),
        ("ebn0,ber\n3,4.1", "% sign"),
        ("ebn0,errors,bits\n3,300,200", "from 0 to the 200 bits"),
        ("MATLAB 7.3 MAT-file", "'-v7'"),
        ("PK\x03\x04", "save the sheet as CSV"),
        ("ebn0,ber\n", "no numbers"),
        ("ebn0 of run ber fer\n3 0.1 0.5", "blanks cannot show"),
        ("ebn0 ber fer\n3 0.1 0.5\n4 0.2", "line 3: it has 2 cells under 3 names"),
        ("ebn0,ber\n3,0.1 dB", "column 2 is in dB"),
        ("ebn0 linear,ber\n3 dB,0.1", "column 1 is in dB"),
        ("ebn0,ber,ensemble\n3,0.1,channel#12ab", "validate --channel"),
    ] {
        assert_refused(points(&document(text), None), cause);
    }
    assert_refused(points(&document("3,0.1\n".repeat(1_000_001)), None), "a million rows");
    let marked = Document { decimal: Some(Decimal::Point), ..document("ebn0;errors;bits\n3;1,500;600,000") };
    assert_eq!(points(&marked, None).unwrap(), [(3.0, 2.5e-3, true)]);
    for (text, columns) in [
        ("ebn0,ber_zf,ber_mmse\n3,0.1,0.05", "ber=ber_mmse"),
        ("0.05 7 3", "ber,-,ebn0"),
        ("\"EbN0\" \"BER\"\n\"1\" 3 0.05", "-,ebn0,ber"),
        ("x,y\n3,0.05", "ebn0=x,ber=2"),
    ] {
        assert_eq!(points(&document(text), Some(columns)).unwrap(), [(3.0, 0.05, false)]);
    }
}

#[test]
fn a_rival_ber_column_is_named_and_percent_holds_for_any_column() {
    let (text, mut notes) = ("ebn0,ber,ber_sim,load (%)\n3,0.1,0.2,50", Vec::new());
    let curves = read_curves(&document(text), &CurveOptions::default(), &mut notes).unwrap();
    assert_eq!((curves[0].points[0].ber, curves[0].points[0].load.get()), (0.1, 0.5));
    assert_eq!(notes, ["'ber' was taken as the BER; --columns ber=3 takes 'ber_sim' instead"]);
}

#[test]
fn a_confidence_level_in_a_name_is_no_unit() {
    let options = CurveOptions { any_load: true, columns: Some("ber_low=3,ber_high=4"), ..CurveOptions::default() };
    let text = "ebn0,ber,lower 95%,upper 95 % (%)\n4,0.02,0.019,25";
    let interval = read_curves(&document(text), &options, &mut Vec::new()).unwrap()[0].points[0].interval.unwrap();
    assert_eq!((interval.low, interval.high), (0.019, 0.25));
}

#[test]
fn a_complex_channel_reads_alike_from_each_format() {
    let (real, imaginary) = ([[1.0, 0.5], [0.0, 2.0], [0.25, 0.0]], [[1.0, 0.0], [-1.0, -1.0], [0.0, 1.0]]);
    let expected = Channel::from_complex_rows(&real, &imaginary, Modulation::Qpsk).unwrap();
    for bytes in
        [sample("complex.npy"), sample("complex.mat"), sample("complex.txt"), "1+1i,0.5\n0-1i,2-1i\n0.25,0+1i".into()]
    {
        let chosen = Document { variable: Some("H".into()), ..document(bytes) };
        assert_eq!(read_channel(&chosen, Some(Modulation::Qpsk), &mut Vec::new()).unwrap(), expected);
        assert_refused(read_channel(&chosen, None, &mut Vec::new()), "--modulation");
    }
    let hermitian =
        read_correlation(&document("1,0.3+0.4i\n0.3-0.4i,1"), Some(Modulation::Qpsk), &mut Vec::new()).unwrap();
    assert!((hermitian.correlation(0, 2) - 0.3).abs() < 1e-12 && (hermitian.correlation(1, 2) - 0.4).abs() < 1e-12);
    for (bytes, cause) in [
        (sample("complex.mat"), "--variable"),
        ("1,2\n3\n4,5".into(), "ragged: line 2"),
        ("1,x\n3,4\n4,5".into(), "line 1: 'x'"),
        ("0,1,2\n3,4,5".into(), "header=False"),
        ("0,1\n1.0,0.5\n0.2,1.0".into(), "header=False"),
        (",0,1\n0,1.0,0.5\n1,0.2,1.0".into(), "index=False"),
    ] {
        assert_refused(read_channel(&document(bytes), None, &mut Vec::new()), cause);
    }
}

#[test]
fn energies_are_samples_or_classes() {
    for text in [
        "1\n4\n4\n4",
        "1 4 4 4",
        "Energy\n0,5\n2\n2\n2",
        "share;energy_dB\n25%;-6,020599913279624\n75%;0",
        "amplitude,count\n1,2\n2,6",
        "energy,share\n10 dB,1\n16.020599913279624dB,3",
    ] {
        let law = read_energies(&document(text), &mut Vec::new()).unwrap_or_else(|error| panic!("{error}: {text}"));
        let [weak, strong] = law.classes().unwrap() else { panic!("{text}") };
        assert!((weak.0 - 0.25).abs() < 1e-15 && (strong.1 / weak.1 - 4.0).abs() < 1e-12, "{text}");
    }
    assert_refused(read_energies(&document("1,5\n2,5"), &mut Vec::new()), "--decimal comma");
    assert_refused(read_energies(&document("energy\n3\n6 dB"), &mut Vec::new()), "line 3: column 1 is in dB");
    assert_refused(read_energies(&document("3\n-3"), &mut Vec::new()), "energy_db");
}

#[test]
fn damaged_files_never_panic() {
    let binary = ["curve.npy", "curve.mat", "complex.npy", "complex.mat", "complex.txt", "counts.csv"].map(sample);
    let seeds: Vec<Vec<u8>> = RATES.into_iter().chain([AFF3CT]).map(Vec::from).chain(binary).collect();
    let (mut rng, mut accepted) = (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(4), 0);
    for _ in 0..12_000 {
        let mut bytes = seeds[rng.random_range(0..seeds.len())].clone();
        for _ in 0..rng.random_range(1..4) {
            let (at, other) = (rng.random_range(0..bytes.len()), &seeds[rng.random_range(0..seeds.len())]);
            match rng.random_range(0..4) {
                0 => bytes[at] = rng.random(),
                1 => bytes[at] = b"\",;\n -.e9(["[rng.random_range(0..11)],
                2 => bytes.truncate(at + 1),
                _ => drop(bytes.splice(at..at, other.iter().copied().skip(rng.random_range(0..other.len())).take(12))),
            }
        }
        let damaged = document(bytes);
        if let Ok(found) = points(&damaged, None) {
            assert!(found.iter().all(|point| !point.0.is_nan() && (0.0..=1.0).contains(&point.1)));
            accepted += 1;
        }
        assert!(read_energies(&damaged, &mut Vec::new()).ok().is_none_or(|law| law.span().0 > 0.0));
        for read in [read_channel, read_correlation] {
            assert!(
                read(&damaged, Some(Modulation::Qpsk), &mut Vec::new())
                    .ok()
                    .is_none_or(|channel| channel.gain().is_finite())
            );
        }
    }
    assert!(accepted > 1000);
}
