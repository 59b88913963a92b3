//! Boots Debian's kernel under QEMU, and runs the tests of `guest` in it, from this same binary.

mod guest;

use std::collections::HashMap;
use std::env;
use std::path::PathBuf;
use std::process::Command;

use crate::wired::Wired;
use crate::*;

const MODULES: [&str; 7] =
    ["vivid", "uhci-hcd", "ftdi_sio", "dummy_hcd", "usb_f_ss_lb", "usb_f_acm", "cdc-acm"];
/// Options for vivid, the kernel's virtual camera. Each test gets its own camera, and each camera
/// also has an output node, which lcdrig must not take for a camera.
const VIVID: &str = "n_devs=4 node_types=0x101,0x101,0x101,0x101 num_inputs=1,1,1,1 input_types=0,0,0,0 \
                     vid_cap_nr=0,1,2,3 vid_out_nr=10,11,12,13";
/// A script that adds a USB gadget that does nothing, with the IDs of a Raspberry Pi Debug Probe.
const PROBE: &str = "mount -t configfs - /sys/kernel/config; cd /sys/kernel/config/usb_gadget
mkdir probe; cd probe; mkdir strings/0x409 configs/c.1 functions/Loopback.0
echo 0x2e8a >idVendor; echo 0x000c >idProduct; echo E6614103 >strings/0x409/serialnumber
echo 'Debug Probe (CMSIS-DAP)' >strings/0x409/product
ln -s functions/Loopback.0 configs/c.1; echo dummy_udc.0 >UDC; cd /
";
const ADAPTER_SERIAL: &str = "LCD0042";

fn files_below(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_below(&path) } else { vec![path] }).collect()
}

fn shell(script: &str, folder: &Path) -> String {
    let output = Command::new("sh").args(["-ec", script]).current_dir(folder).output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to.parent().unwrap()).unwrap();
    fs::copy(from, to).unwrap();
}

/// Copies a program and its shared libraries to the same paths below `root`.
fn install(program: &Path, root: &Path) {
    let libraries =
        String::from_utf8(Command::new("ldd").arg(program).output().unwrap().stdout).unwrap();
    let libraries =
        libraries.split_whitespace().filter(|word| word.starts_with('/')).map(Path::new);
    for file in libraries.chain([program]) {
        copy(file, &root.join(file.strip_prefix("/").unwrap()));
    }
}

/// Unpacks a kernel module and its dependencies, and adds the lines that load them to `init`.
fn add_module(name: &str, all: &HashMap<String, PathBuf>, root: &Path, init: &mut String) {
    let name = name.replace('-', "_");
    let file = format!("{name}.ko");
    if root.join(&file).exists() {
        return;
    }
    copy(&all[&name], &root.join(&file));
    if all[&name].extension().unwrap() == "xz" {
        shell(&format!("busybox xzcat <{file} >plain; mv plain {file}"), root);
    }
    let bytes = fs::read(root.join(&file)).unwrap();
    let needs =
        bytes.split(|&byte| byte == 0).find_map(|field| field.strip_prefix(b"depends=")).unwrap();
    str::from_utf8(needs)
        .unwrap()
        .split_terminator(',')
        .for_each(|need| add_module(need, all, root, init));
    let options = match name.as_str() {
        "vivid" => VIVID,
        "dummy_hcd" => "num=3",
        _ => "",
    };
    *init += &format!("insmod /{file} {options}\n");
}

#[test]
fn the_guest_tests_pass_on_real_kernel_camera_and_usb_drivers() {
    let kernel = files_below(Path::new(
        &env::var_os("LCDRIG_KERNEL").expect("run `cargo xtask test devices`"),
    ));
    let name = |path: &PathBuf| path.file_name().unwrap().to_str().unwrap().to_owned();
    let modules = kernel
        .iter()
        .filter_map(|path| Some((name(path).split_once(".ko")?.0.replace('-', "_"), path.clone())));
    let (desk, modules, program) = (Desk::new(), modules.collect(), env::current_exe().unwrap());
    let root = desk.path("root");
    for program in [
        &program,
        Path::new(env!("CARGO_BIN_EXE_lcdrig")),
        Path::new("/usr/bin/v4l2-ctl"),
        Path::new("/bin/busybox"),
    ] {
        install(program, &root);
    }
    let mut init = "#!/bin/busybox sh\n/bin/busybox --install -s /bin\nexport PATH=/bin:/usr/bin\n\
                    mkdir -p /proc /sys /dev /etc /scratch; export TMPDIR=/scratch; echo video:x:44: >/etc/group\n\
                    mount -t proc - /proc; mount -t sysfs - /sys; mount -t devtmpfs - /dev\n\
                    mkdir /dev/pts; mount -t devpts - /dev/pts\n"
        .to_owned();
    MODULES.iter().for_each(|module| add_module(module, &modules, &root, &mut init));
    init += PROBE;
    init += &format!(
        "'{}' --ignored --test-threads 1 --color never guest::\npoweroff -f\n",
        program.display()
    );
    fs::write(root.join("init"), init).unwrap();
    shell("chmod -R a+rX .; chmod +x init; find . | busybox cpio -o -H newc >../initramfs", &root);

    // The guest's USB serial adapter is connected to an emulated module on the host.
    let wired = Wired::powered(&[]);
    let qemu = format!(
        "timeout 540 qemu-system-x86_64 -accel tcg -m 2048 -nic none -display none -no-reboot -serial stdio \
         -kernel '{}' -initrd initramfs -append 'console=ttyS0 quiet panic=-1' -usb \
         -chardev serial,id=module,path={} -device usb-serial,chardev=module,serial={ADAPTER_SERIAL},always-plugged=on",
        kernel.iter().find(|path| name(path).starts_with("vmlinuz")).unwrap().display(),
        wired.port()
    );
    let console = shell(&qemu, &desk.path("."));
    println!("{console}");
    assert!(console.contains("test result: ok. 7 passed"));
}
