//! Progress and cancelling.

use super::ball_and_pins;
use crate::backends::{Backend, on_both_backends};
use std::sync::mpsc::channel;
use trimtess::{Cancelled, Options, Stage, Watch};

on_both_backends!(another_thread_stops_a_tessellation_and_the_next_is_whole);

fn another_thread_stops_a_tessellation_and_the_next_is_whole(backend: Backend) {
    let (model, options, watch) = (ball_and_pins(), Options::default(), Watch::default());
    backend.with(|tessellator| {
        let expected = tessellator.tessellate(&model, &options).unwrap();
        let ((tell, told), (resume, resumed)) = (channel(), channel());
        tessellator.on_progress(move |share| _ = tell.send(share).map(|()| resumed.recv()));
        let mut has_ended = false;
        std::thread::scope(|scope| {
            let watch = &watch;
            scope.spawn(move || {
                assert!(told.recv().unwrap() < 1.0 && watch.progress().stage == Stage::Meshing);
                watch.cancel();
                drop(told);
                resume.send(()).unwrap();
            });
            let work = || has_ended = tessellator.tessellate(&model, &options).is_ok();
            assert_eq!(watch.run(work), Err(Cancelled));
        });
        assert!(!has_ended);
        assert!(tessellator.tessellate(&model, &options).unwrap() == expected);
    });
}

#[cfg(feature = "iges")]
#[test]
fn reading_reports_its_faces_and_can_be_stopped() {
    use trimtess::formats::{ReadOptions, read};
    let sample = || read(include_bytes!("../../../samples/flange.igs"), &ReadOptions::default());
    let (watch, mut has_ended) = (Watch::default(), false);
    watch.run(sample).unwrap().unwrap();
    assert!(watch.progress().stage == Stage::Building && watch.progress().share > 0.99);
    let outcome = watch.run(|| {
        watch.cancel();
        // Work under another watch goes on.
        assert!(Watch::default().run(sample).is_ok());
        has_ended = sample().is_ok();
    });
    assert_eq!((outcome, has_ended), (Err(Cancelled), false));
}
