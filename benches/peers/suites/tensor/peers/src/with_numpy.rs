//! NumPy's lanes, which write to arrays that they already have wherever NumPy can.

use cases::{Job, QUANTILE, STENCIL};
use harness::{Lane, python_lane};

/// In place, along the last axis of `s`.
const SOFTMAX: &str = "np.exp(s, out=s); s *= 1 / s.sum(2, keepdims=True)";

pub fn lanes(job @ Job { a, b, c, out, .. }: &Job) -> Vec<Lane> {
    let ([p, q, r], [centre, side]) = (a.shape, STENCIL);
    let axes = job.axes().iter().map(|axis| format!("{axis},")).collect::<String>();
    let first = job.axes().first().copied().unwrap_or(0);
    let (mut setup, mut second) = (String::new(), None);
    let statement = match (job.op.as_str(), job.variant.as_str()) {
        ("arithmetic", _) => "np.multiply(a, b, out=out); out += 2".into(),
        ("broadcast", _) => "np.multiply(a, b, out=out)".into(),
        ("sum", _) => format!("np.add.reduce(a, ({axes}), out=out, keepdims=True)"),
        ("max", _) => format!("np.maximum.reduce(a, ({axes}), out=out, keepdims=True)"),
        ("softmax", _) => {
            setup = "s = out".into();
            format!("np.subtract(a, a.max(2, keepdims=True), out=s); {SOFTMAX}")
        }
        ("stencil", _) => {
            setup = "m, l, h = slice(1, -1), slice(0, -2), slice(2, None); t = out.copy()".into();
            let others =
                "out += a[m, l, m]; out += a[m, h, m]; out += a[m, m, l]; out += a[m, m, h]";
            format!(
                "np.add(a[l, m, m], a[h, m, m], out=out); {others}; out *= {side}; out += np.multiply(a[m, m, m], {centre}, out=t)"
            )
        }
        ("permute", _) => format!("np.copyto(out, a.transpose({axes}))"),
        ("matmul", _) => "np.matmul(a, b, out=out)".into(),
        ("transform", _) => {
            format!("np.matmul(a.reshape(-1, {r}), b[0], out=out.reshape(-1, {r}))")
        }
        ("einsum", "batch") => {
            second = Some("np.einsum('bik,bjk->bij', a, b, out=out)".into()).filter(|_| r < 10);
            "np.matmul(a, b.swapaxes(1, 2), out=out)".into()
        }
        ("einsum", _) => "out = np.tensordot(a, b, ((1, 2), (2, 1)))".into(),
        ("attention", _) => {
            setup = format!("s = np.empty(({p}, {q}, {q}), a.dtype)");
            let scores = format!("np.matmul(a * {r} ** -0.5, b.swapaxes(1, 2), out=s)");
            format!("{scores}; s -= s.max(2, keepdims=True); {SOFTMAX}; np.matmul(s, c, out=out)")
        }
        ("variance", _) => format!("a.var({first}, ddof=1, out=out, keepdims=True)"),
        ("quantile", _) => format!("out = np.quantile(a, {QUANTILE}, {first})"),
        _ => format!("np.copyto(out, a); out.sort({first})"),
    };
    let dtype = if job.is_f32 { "np.float32" } else { "np.float64" };
    let inputs = [("a", a), ("b", b), ("c", c)];
    let shaped =
        inputs.map(|(name, x)| format!("{name} = {name}.astype({dtype}).reshape({:?})\n", x.shape));
    let setup = format!("{}out = np.full({out:?}, np.nan, {dtype})\n{setup}", shaped.concat());
    let inputs = inputs.map(|(name, x)| (name, &x.values[..]));
    let lane = |(name, statement): (_, Option<String>)| {
        Some(python_lane(name, &inputs, &setup, &statement?, "out"))
    };
    [("NumPy", Some(statement)), ("NumPy-einsum", second)].into_iter().filter_map(lane).collect()
}
