cs_5_0
; Lights a normal map with dp3, one thread for each pixel.
dcl_constantbuffer cb0[1], immediateIndexed       ; the light's position
dcl_sampler s0, mode_default
dcl_resource_texture2d (float,float,float,float) t0
dcl_resource_texture2d (float,float,float,float) t1
dcl_uav_typed_texture2d (unorm,unorm,unorm,unorm) u0
dcl_input vThreadID.xy
dcl_temps 3
dcl_thread_group 8, 8, 1
resinfo r0.xy, l(0), u0.xyzw
utof r0.zw, vThreadID.xxxy
div r0.xy, r0.zwzz, r0.xyxx                       ; the place in the picture, from 0 to 1
mad r1.xyz, cb0[0].xyzx, l(0.5, -0.5, 1.0, 0.0), l(0.5, 0.5, 0.0, 0.0)
add r1.xy, r1.xyxx, -r0.xyxx                      ; towards the light
dp3 r1.w, r1.xyzx, r1.xyzx
rsq r1.w, r1.w
mul r1.xyz, r1.xyzx, r1.wwww
sample_l r2.xyz, r0.xyxx, t0.xyzw, s0, l(0.0)
mad r2.xyz, r2.xyzx, l(2.0), l(-1.0)
dp3_sat r1.x, r2.xyzx, r1.xyzx                    ; normal . light
mad r1.x, r1.x, l(1.4), l(0.08)
sample_l r2.xyz, r0.xyxx, t1.xyzw, s0, l(0.0)
mul r2.xyz, r2.xyzx, r1.xxxx
mov r2.w, l(1.0)
store_uav_typed u0.xyzw, vThreadID.xyyy, r2.xyzw
ret
