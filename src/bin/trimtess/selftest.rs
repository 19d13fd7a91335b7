//! `trimtess selftest`

use crate::console::{self, Console, counted};
use crate::{Failure, Outcome, adapter};
use trimtess::KernelParity;

pub const AFTER_HELP: &str = "WGPU_BACKEND (vulkan, metal, dx12, gl) and WGPU_POWER_PREF (low, \
                              high) choose the adapter.\n\nExit status: 0 passed; 1 there is no \
                              adapter, or it failed; 2 wrong usage; 3 it differs from the twins.";

#[derive(clap::Args)]
pub struct SelftestArguments {
    /// List every kernel, not only those that differ
    #[arg(short, long)]
    verbose: bool,
}

pub fn run(arguments: &SelftestArguments) -> Result<Outcome, Failure> {
    let (device, queue) = adapter::open(|adapter| wgpu::DeviceDescriptor {
        required_features: trimtess::helpful_features(adapter),
        ..Default::default()
    })?;
    let wgpu::AdapterInfo { name, backend, driver, driver_info, .. } = device.adapter_info();
    let adapter = format!("adapter: {name}, {backend}, {driver} {driver_info}");
    console::print(&(console::plain(adapter.trim_end()) + "\n"))?;

    let check = || trimtess::check_parity(&device, &queue);
    let parity = Console::new(false, false).with_spinner("comparing", check)?;
    let listed = parity.kernels.iter().filter(|kernel| arguments.verbose || !kernel.agrees());
    let mut lines: Vec<String> = listed.map(KernelParity::to_string).collect();
    lines.extend(parity.mesh_faults.iter().map(|fault| format!("mesh: {fault}")));
    lines.push(format!(
        "{}: {} of {} agree with their twins, and the mesh has {}",
        if parity.holds() { "passed" } else { "failed" },
        parity.kernels.iter().filter(|kernel| kernel.agrees()).count(),
        counted(parity.kernels.len(), "kernel"),
        counted(parity.mesh_faults.len(), "fault"),
    ));
    console::print(&(lines.join("\n") + "\n"))?;
    Ok(Outcome::flawed_if(!parity.holds()))
}
